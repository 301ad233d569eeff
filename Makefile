# test needs only Go. A test that compares with a missing peer skips, except in CI. LONG=1 adds the long tests.
.PHONY: test
test:
	go run ./internal/testenv/run -vet=off $(if $(LONG),,-short) ./...

# bench compares both engines with QEMU. It needs qemu-system-arm and arm-none-eabi-gcc with newlib.
.PHONY: bench
bench:
	go run ./workloads/internal/bench $(BENCH)

# conformance plays every stream in ../shared/video on the chip.
.PHONY: conformance
conformance:
	go test ./workloads -run 'TestListedStreamsOnTheChip' -timeout 1h -every-stream

# results studies the paper's streams again, for the figures and the generated half of docs/results.md.
STUDY = quintet-study
.PHONY: results
results:
	go run ./cmd/quintet study ../shared/video/paper/*.264 -o $(STUDY)
	cp $(STUDY)/policies.svg $(STUDY)/loads.svg docs/
	sed '/^<!-- make results/q' docs/results.md > $(STUDY)/results.md
	sed -n '/^## Clips and loads/,$$p' $(STUDY)/findings.md >> $(STUDY)/results.md
	mv $(STUDY)/results.md docs/results.md

# dist builds the release archives for Linux, macOS and Windows.
.PHONY: dist
dist:
	go run ./cmd/internal/dist $(HOSTS)

# csmith compares 300 random C programs with QEMU, bare and built for Linux. It needs csmith, qemu-arm, arm-none-eabi-gcc with newlib, and arm-linux-gnueabi-gcc.
.PHONY: csmith
csmith:
	go test ./emu/internal/guests -run TestCsmith -v -timeout 2h -csmith 300

# hosts tests arm64 under QEMU and Windows under Wine, and the Linux release archives. It needs qemu-user, wine64 and lld.
HOST_SEEDS = 150
.PHONY: hosts
hosts:
	go test ./internal/hosts -count 1 -v -timeout 2h -host-seeds $(HOST_SEEDS) -skip '$(HOST_SKIP)'

# linux builds a kernel and a BusyBox initramfs from Debian 12's packages, into a cache folder, and prints its path.
.PHONY: linux
linux:
	@internal/testenv/linux/build

# linux-check runs the long tests of the MMU and of Linux. It needs qemu-system-arm and arm-none-eabi-gcc.
.PHONY: linux-check
linux-check: linux
	go test ./emu/internal/guests -run 'TestRandomTables|TestEnginesAgreeOnLinux' -timeout 1h -tables 40 -command exercise
	go test ./cmd/quintet -run TestLinuxPage -profile-linux

# picture draws the README's schedule again.
.PHONY: picture
picture:
	go run ./cmd/quintet run --frames 13 --slaves 2 --lambda 40 --timeline - | go run ./cmd/internal/gantt >docs/schedule.svg

# stencil runs the commands of docs/memory.md, and takes its plot from them. It needs arm-none-eabi-gcc with newlib.
.PHONY: stencil
stencil:
	dir=$$(mktemp -d) && go build -o $$dir ./cmd/quintet && \
		sed -n '/^```sh/,/^```$$/{/^```/!p;}' docs/memory.md | (cd $$dir && PATH=$$dir:$$PATH sh -e) && \
		cp $$dir/forms/power.svg docs/stencil.svg && rm -r $$dir

# firmware rebuilds the player's image. A commit that changes guest code carries it.
.PHONY: firmware
firmware:
	go run ./workloads/internal/firmware/update

ASSETS = workloads/internal/assets
PAPER_GOP = ipratio=1:pbratio=1:keyint=4:scenecut=0:open-gop=1:bframes=1:b-adapt=0:b-pyramid=none:ref=1:weightp=0:weightb=0:direct=spatial

# clip encodes the built-in clip again. It needs FFmpeg with libx264.
.PHONY: clip
clip:
	ffmpeg -v error -y -filter_complex_script $(ASSETS)/clip.filter -frames:v 60 -r 30 \
		-c:v libx264 -threads 1 -profile:v main -tune psnr -qp 28 \
		-x264-params $(PAPER_GOP):slice-max-mbs=50 -f h264 $(ASSETS)/clip.264

# slurm tests sweeps on two clusters with accounting. It needs Slurm, slurmdbd, munge and MariaDB's server.
.PHONY: slurm
slurm:
	go test ./cmd/quintet -run TestSlurmWithAccounting -slurm-accounting
