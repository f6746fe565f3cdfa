# SPDX-License-Identifier: MIT
#
# make setup GOAL   install the Debian packages that GOAL needs, then make it
# make setup        install those of every goal
# make              build $(O)/bin/{ecgd,ecgctl,ecg-view} and libecg-client
# make demo         show the simulated patient
# make test         the tests that run on this machine
# make test-all     those, the emulated board, the packages and the rest of docs/testing.md
# make lint, format, bench, board, install, uninstall, deb, compile_commands.json, clean
#
# O=DIR                        where to build
# CROSS_COMPILE=, SYSROOT=     or the usual CC, AR, CFLAGS, LDFLAGS and PKG_CONFIG
# WITH_DISPLAY=0               leave out ecg-view
# WITH_REPORTS=0               leave out all that draws, ecg-view too
# WERROR=-Werror               fail on warnings, as lint and CI do
# SANITIZE=address,undefined   or thread; use it with an O= of its own
#
# local.mk, which git ignores, may set these for one checkout.
#
# Each area has a file in mk/, which may use the variables of mk/build.mk and add to INSTALLED,
# LINT_TARGETS, TEST_HOST_TARGETS, TEST_ALL_TARGETS, BENCH_TARGETS and the lists of mk/setup.mk.

-include local.mk

O ?= build
PYTHON ?= /usr/bin/python3
ECG_DATA ?= $(abspath ../shared/data)
export ECG_DATA

.DEFAULT_GOAL := all
.DELETE_ON_ERROR:
.SUFFIXES:
MAKEFLAGS += --no-builtin-rules

# These goals use every core unless -j says otherwise. Others, such as `clean all`, have an order.
ifeq ($(MAKELEVEL)$(filter-out setup all demo deb board lint% test%,$(MAKECMDGOALS)),0)
MAKEFLAGS += $(if $(findstring -j,$(shell echo "$$MAKEFLAGS")),,-j$(shell nproc))
endif

# The rules below ask pkg-config as they are read, so in `make setup demo` they must be read
# again once the packages are there.
AFTER_SETUP := $(if $(filter setup,$(MAKECMDGOALS)),$(filter-out setup,$(MAKECMDGOALS)))
ifneq ($(AFTER_SETUP),)

.PHONY: $(MAKECMDGOALS)
$(AFTER_SETUP): setup
	@:
setup:
	@$(MAKE) --no-print-directory setup FOR='$(AFTER_SETUP)'
	@$(MAKE) --no-print-directory $(AFTER_SETUP)

else

include mk/build.mk
include $(filter-out mk/build.mk,$(sort $(wildcard mk/*.mk)))

$(if $(PACKAGES),$(error $(PACKAGES): name a purpose, as in TEST_PACKAGES; see mk/setup.mk))

.PHONY: all test test-all test-host test-board lint bench clean

test: test-host
# The board comes last, because it may have to wait for its kernels.
test-all: test-host $(TEST_ALL_TARGETS) test-board
test-host: $(TEST_HOST_TARGETS)
lint: $(LINT_TARGETS)

# One at a time, so that no measurement disturbs another.
bench:
	@set -e; for target in $(BENCH_TARGETS); do $(MAKE) --no-print-directory $$target; done

clean:
	rm -rf $(O)

endif
