package guests

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/quintet-sim/quintet/emu"
)

// compileForLinux returns the path of a static program.
func compileForLinux(t *testing.T, driver string, arguments ...string) string {
	t.Helper()
	return compileWith(t, "arm-linux-gnueabi-"+driver, append([]string{"-static", "-w"}, arguments...)...)
}

func linuxProgram(t *testing.T, source string) string {
	t.Helper()
	name := filepath.Join(t.TempDir(), "main.c")
	if err := os.WriteFile(name, []byte(source), 0o666); err != nil {
		t.Fatal(err)
	}
	return compileForLinux(t, "gcc", "-O1", name)
}

func TestLinuxProgramsAgreeWithQEMU(t *testing.T) {
	t.Parallel()
	for _, build := range [][]string{{"gcc", "-marm", "testdata/process.c"}, {"gcc", "-mthumb", "testdata/process.c"}, {"g++", "testdata/classes.cc"}} {
		in := invocation{program: compileForLinux(t, build[0], append(build[1:], "-O2")...), arguments: []string{"a b", `"`}, stdin: "ab\ncd\nef", folder: t.TempDir}
		want, ended := in.onQEMU(t, time.Minute, "qemu-arm", "-cpu", "arm926")
		if !ended || want.stdout == "" {
			t.Fatalf("QEMU gives %+v", want)
		}
		expectSame(t, in.onChip(t), want)
	}
}

func TestLinuxProgramsAtTheirLimits(t *testing.T) {
	t.Parallel()
	program := linuxProgram(t, `#include <errno.h>
#include <semaphore.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <time.h>
#include <unistd.h>
static void nothing(int signal) {}
static int deep(int n) { volatile int local[1000]; local[0] = n; return deep(n + 1) + local[0]; }
int main(int argc, char **argv) {
	sem_t empty;
	struct timespec t = {5, 0};
	switch (argv[1][0]) {
	case 's':
		usleep(250000);
		signal(SIGALRM, nothing);
		alarm(2);
		printf("%d ", nanosleep(&t, &t) < 0 && errno == EINTR);
		printf("left %ld ms, ", (t.tv_sec * 1000000 + t.tv_nsec / 1000 + 500) / 1000);
		clock_gettime(CLOCK_REALTIME, &t);
		printf("at %ld ms, busy %ld ms", t.tv_sec * 1000 + t.tv_nsec / 1000000, clock() / 1000);
		break;
	case 't':
		sem_init(&empty, 0, 0);
		sem_timedwait(&empty, &t);
		select(0, 0, 0, 0, &(struct timeval){2, 0});
		printf("at %ld s, busy %ld ms", time(0), clock() / 1000);
		break;
	case 'r':
		setrlimit(RLIMIT_STACK, &(struct rlimit){-1, -1});
		return deep(argc);
	case '/': printf("%p", fopen(argv[1], "r")); break;
	case 'f': printf("%d", fork()); break;
	case 'm': printf("%p", malloc(200 << 20)); break;
	case 'o': printf("%p %p", fopen("../outside", "w"), fopen("/etc/passwd", "r")); break;
	case 'a': abort();
	case 'n': return *(volatile int *)(argc * 8);
	case 'w': *(volatile char *)main = 0; break;
	case 'p': pause();
	}
}`)
	for argument, want := range map[string]string{
		"sleep":      `^1 left 3000 ms, at 2250 ms, busy 0 ms\|0\|\|$`,
		"timeouts":   `^at 7 s, busy 0 ms\|0\|\|$`,
		"recursion":  `larger stack.*in deep: data abort \([^)]*\); the program has overflowed its stack of 8192 KB;`,
		"/usr/words": `^\(nil\)\|0\|the program may not reach "/usr/words"`,
		"fork":       `^-1\|0\|.*system call clone \(120\)`,
		"memory":     `^\(nil\)\|0\|.*memory.private_mb`,
		"outside":    `^\(nil\) \(nil\)\|0\|the program may not reach "../outside", which is outside its folder\|$`,
		"abort":      `^\|134\|.*SIGABRT`,
		"nil":        `in main: .*0x00000010\); the instruction`,
		"write":      `in main: .*permission`,
		"pause":      `every core waits`,
	} {
		var got bytes.Buffer
		c := invocation{program: program, arguments: []string{argument}, folder: t.TempDir}.config(t)
		c.Stdout = &got
		result, err := emu.Run(t.Context(), c)
		if result == nil {
			t.Fatal(err)
		}
		fmt.Fprintf(&got, "|%d|%s|", result.Status, strings.Join(result.Warnings, "; "))
		if err != nil {
			got.WriteString(err.Error())
		}
		if !regexp.MustCompile(want).Match(got.Bytes()) {
			t.Errorf("%s: got %s, want %s", argument, &got, want)
		}
	}
}
