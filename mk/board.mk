# SPDX-License-Identifier: MIT
# The emulated arm64 board (docs/board.md).

BOARD_PACKAGES += gcc-aarch64-linux-gnu libc6-dev-arm64-cross linux-source-6.12 bc bison flex xz-utils \
	cpio kmod device-tree-compiler mmdebstrap qemu-system-arm qemu-user python3-pytest \
	python3-pytest-xdist python3-numpy python3-scipy
LINT_TARGETS += lint-board
BENCH_TARGETS += bench-board

BOARD := $(O)/board
BOARD_CROSS := aarch64-linux-gnu-
BOARD_JOBS ?= 2
BOARD_PYTHON = ECG_BUILD=$(abspath $(O)) $(PYTHON) -B

BOARD_KERNELS := fast checked
BOARD_KBUILD := ARCH=arm64 CROSS_COMPILE=$(BOARD_CROSS) KCFLAGS=-Werror
MODEL_FILES := $(wildcard tests/board/model/*)

.PHONY: board-root board-programs board-image $(BOARD_KERNELS:%=board-modules-%)

# These scripts print where their cached result is; a link keeps that for the other recipes.
board_cached = mkdir -p $(BOARD) && dir=$$(tests/board/image/build-$(1)) && ln -sfn "$$dir" $(2)

board-root:
	$(Q)$(call board_cached,root,$(BOARD)/root)

$(BOARD_KERNELS:%=board-modules-%): board-modules-%:
	$(Q)$(call board_cached,kernel $*,$(BOARD)/kernel-$*)
	$(Q)$(call build_driver,$(BOARD)/kernel-$*/,$(BOARD)/modules-$*/driver,$(BOARD_KBUILD))
	$(Q)$(call build_driver,$(BOARD)/kernel-$*/,$(BOARD)/modules-$*/model,$(BOARD_KBUILD),\
		$(MODEL_FILES))

BOARD_MAKE = $(MAKE) -s O=$(O)/arm64 CROSS_COMPILE=$(BOARD_CROSS) SANITIZE= WITH_DISPLAY=0 \
	WITH_REPORTS=0 SYSROOT=$$(realpath $(BOARD)/root/tree)

$(O)/board-programs/board-%: $(O)/obj/tests/board/programs/%.o $(ARCHIVES)
	$(call link,$(LIBS) $(call pkg_libs,libevdev))

BOARD_PROGRAMS := $(addprefix $(O)/arm64/board-programs/board-,generator keypad misuse record)
BOARD_NEEDS := board-image $(O)/bin/ecgctl $(O)/board-programs/board-patient

board-programs: board-root
	$(Q)rm -rf $(BOARD)/stage
	+$(Q)$(BOARD_MAKE) install install-dkms $(BOARD_PROGRAMS) prefix=/usr \
		DESTDIR=$(abspath $(BOARD))/stage
	$(Q)install -D -t $(BOARD)/stage/usr/local/bin $(BOARD_PROGRAMS)

board-image: $(BOARD_KERNELS:%=board-modules-%) board-programs
	$(Q)tests/board/image/build-image $(BOARD)

.PHONY: board test-board-unit test-board-guest bench-board lint-board
board: $(BOARD_NEEDS)
	$(Q)$(BOARD_PYTHON) tests/board/shell.py

test-board: test-board-unit test-board-guest

# The signal chain has code of its own for NEON. User-mode emulation is enough to run it.
BOARD_UNIT_TESTS := $(patsubst tests/unit/%.c,$(O)/arm64/tests/%,$(wildcard tests/unit/test-chain*.c))
# After board-programs, which builds in the same directory.
test-board-unit: board-programs
	+$(Q)$(BOARD_MAKE) $(BOARD_UNIT_TESTS)
	$(Q)printf '%s\n' $(BOARD_UNIT_TESTS) | \
		xargs -n 1 -P $(BOARD_JOBS) qemu-aarch64 -cpu cortex-a53 -L $(BOARD)/root/tree

test-board-guest: $(BOARD_NEEDS)
	$(BOARD_PYTHON) -m pytest tests/board -n $(BOARD_JOBS) --dist loadfile $(PYTEST_FLAGS)

bench-board: $(BOARD_NEEDS)
	$(Q)$(BOARD_PYTHON) tests/board/bench.py

lint-board:
	$(Q)$(LINUX_EXTRACT)/scripts/checkpatch.pl --no-tree --strict --quiet --show-types \
		--file $(filter %.c %.h,$(MODEL_FILES))
