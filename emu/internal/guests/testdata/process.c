/* Makes the system calls of a single-threaded program, and prints only what is the same on any Linux. */
#define _GNU_SOURCE
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <semaphore.h>
#include <setjmp.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/select.h>
#include <sys/stat.h>
#include <sys/time.h>
#include <sys/uio.h>
#include <time.h>
#include <unistd.h>

#define SHOW(call) (errno = 0, show(#call, (long)(call)))
static void show(const char *call, long value) { printf("%s = %ld%s%s\n", call, value, value < 0 ? " " : "", value < 0 ? strerror(errno) : ""); }

static void files(void) {
	char text[32] = {0};
	struct stat s;
	int f = open("a", O_RDWR | O_CREAT | O_EXCL, 0644), g = dup(f);
	SHOW(open("a", O_RDWR | O_CREAT | O_EXCL, 0644));
	SHOW(open("missing", O_RDONLY));
	SHOW(writev(f, (struct iovec[]){{"one ", 4}, {"two three", 9}}, 2));
	SHOW(lseek(g, 0, SEEK_CUR));
	SHOW(pwrite(f, "TWO", 3, 4));
	SHOW(close(f));
	SHOW(read(f, text, 1));
	SHOW(ftruncate(g, 10));
	SHOW(pread(g, text, sizeof text, 2));
	SHOW(pread(g, (void *)8, 4, 0));
	char *mapped = mmap(0, 100, PROT_READ, MAP_PRIVATE, g, 0);
	printf("%s|%s\n", text, mapped);
	FILE *more = fopen("a", "a");
	fputs("!", more);
	fclose(more);
	SHOW(mkdir("d", 0777));
	SHOW(rename("a", "d/b"));
	SHOW(rmdir("d"));
	SHOW(unlink("d"));
	SHOW(chdir("d"));
	SHOW(stat(realpath("b", 0), &s));
	printf("%d %ld\n", S_ISREG(s.st_mode), (long)s.st_size);
	SHOW(access("../d/b", R_OK));
	SHOW(open("b/c", O_RDONLY));
	for (int i = 0; i < 40; i++) {
		sprintf(text, "file %d", i);
		close(creat(text, 0644));
	}
	int removed = 0;
	DIR *listing = opendir(".");
	for (struct dirent64 *e; (e = readdir64(listing));)
		removed += unlinkat(dirfd(listing), e->d_name, 0) == 0;
	SHOW(removed);
	SHOW(write(open("/dev/null", O_WRONLY), "gone", 4));
	SHOW(utimes("missing", 0));
	SHOW(futimens(g, 0));
	SHOW(fcntl(open("c", O_WRONLY | O_CREAT | O_CLOEXEC, 0644), F_GETFL) & ~O_LARGEFILE);
	FILE *unnamed = tmpfile();
	fputs("kept", unnamed);
	rewind(unnamed);
	puts(fgets(text, sizeof text, unnamed));
}

static void memory(void) {
	unsigned sum = 0, *grown = 0;
	for (unsigned words = 1 << 10; words <= 1 << 18; words *= 4) {
		grown = realloc(grown, 4 * words);
		for (unsigned i = words / 4; i < words; i += 61)
			grown[i] = i;
		for (unsigned i = words / 16; i < words / 4 && words > 1 << 10; i += 61)
			sum += grown[i];
	}
	free(grown);
	char *p = mmap(0, 3 << 12, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
	SHOW(mprotect(p, 3 << 12, PROT_READ | PROT_WRITE | PROT_EXEC));
	SHOW(p[5000]);
	/* The same page holds one function after another. */
	for (unsigned i = 0; i < 8; i++) {
		memcpy(p, (unsigned[]){0xe3a00000 + i, 0xe12fff1e}, 8);
		__builtin___clear_cache(p, p + 8);
		sum += ((int (*)(void))p)();
	}
	SHOW(munmap(p, 3 << 12));
	SHOW(write(1, p, 1));
	SHOW(sum);
}

static __thread int local = 7;
static atomic_int word = 1;
static long long pair = 1LL << 40;

static void helpers(void) {
	int expected = 2;
	SHOW(++local);
	SHOW(atomic_compare_exchange_strong(&word, &expected, 5));
	SHOW(atomic_fetch_add(&word, 3) + word);
	SHOW(__sync_bool_compare_and_swap(&pair, 0, 5));
	SHOW(__sync_add_and_fetch(&pair, 1LL << 33) >> 33);
}

static volatile int caught;
static sigjmp_buf escape;
static void count(int signal) { caught += signal; }
static void leave(int signal, siginfo_t *info, void *context) { siglongjmp(escape, info->si_signo == signal && context); }

static void signals(void) {
	sigset_t set;
	signal(SIGUSR1, count);
	signal(SIGALRM, count);
	sigemptyset(&set);
	sigaddset(&set, SIGUSR1);
	sigprocmask(SIG_BLOCK, &set, 0);
	raise(SIGUSR1);
	SHOW(caught);
	sigprocmask(SIG_UNBLOCK, &set, 0);
	SHOW(caught);
	sigaction(SIGUSR2, &(struct sigaction){.sa_sigaction = leave, .sa_flags = SA_SIGINFO}, 0);
	if (!sigsetjmp(escape, 1))
		puts(kill(getpid(), SIGUSR2) ? "failed" : "not caught");
	setitimer(ITIMER_REAL, &(struct itimerval){.it_value.tv_usec = 300}, 0);
	while (caught == SIGUSR1)
		word++;
	SHOW(caught);
}

static void waits(void) {
	fd_set set;
	FD_ZERO(&set);
	FD_SET(1, &set);
	SHOW(select(2, 0, &set, 0, 0));
	FD_SET(60, &set);
	SHOW(select(61, 0, &set, 0, 0));
	struct timeval left = {0, 100};
	SHOW(select(1, 0, &set, 0, &left));
	SHOW(left.tv_usec);
	SHOW(ppoll(&(struct pollfd){1, POLLOUT}, 1, 0, 0));
	/* A signal that is blocked arrives during the wait that lets it, and is blocked again after either kind of end. */
	sigset_t none, blocked;
	sigemptyset(&none);
	sigemptyset(&blocked);
	sigaddset(&blocked, SIGUSR1);
	sigprocmask(SIG_BLOCK, &blocked, 0);
	SHOW(ppoll(0, 0, &(struct timespec){0, 1000}, &none));
	raise(SIGUSR1);
	SHOW(caught);
	SHOW(pselect(0, 0, 0, 0, 0, &none));
	raise(SIGUSR1);
	SHOW(caught);
	sem_t empty;
	sem_init(&empty, 0, 0);
	SHOW(sem_timedwait(&empty, &(struct timespec){0, 1}));
}

static void limits(void) {
	struct rlimit limit = {100, 200};
	SHOW(setrlimit(RLIMIT_NOFILE, &limit));
	SHOW(setrlimit(RLIMIT_NOFILE, &(struct rlimit){150, 100}));
	limit = (struct rlimit){0};
	getrlimit(RLIMIT_NOFILE, &limit);
	SHOW(limit.rlim_cur * 1000 + limit.rlim_max);
	SHOW(setpriority(PRIO_PROCESS, 0, getpriority(PRIO_PROCESS, 0)));
}

int main(int argc, char **argv) {
	char input[8] = {0};
	printf("%d %s|%s\n", argc, argv[1], argv[2]);
	SHOW(read(0, input, 7));
	fputs(input, stderr);
	files();
	memory();
	helpers();
	signals();
	waits();
	limits();
	return 3;
}
