# SPDX-License-Identifier: MIT
#
# make setup     install the Debian packages that everything below needs
# make           build $(O)/bin/{ecgd,ecgctl,ecg-view} and libecg-client
# make demo      show the simulated patient
# make test      test-host, then test-board
# make lint, format, bench, board, install, uninstall, deb, clean
#
# O=DIR                        where to build
# CROSS_COMPILE=, SYSROOT=     or the usual CC, AR, CFLAGS, LDFLAGS and PKG_CONFIG
# WITH_DISPLAY=0               leave out ecg-view
# WITH_REPORTS=0               leave out all that draws, ecg-view too
# SANITIZE=address,undefined   or thread; use it with an O= of its own
#
# Each area has a file in mk/, which may use the variables of mk/build.mk and add to PACKAGES,
# INSTALLED, LINT_TARGETS, TEST_TARGETS, TEST_HOST_TARGETS and BENCH_TARGETS.

O ?= build
PYTHON ?= /usr/bin/python3
ECG_DATA ?= $(abspath ../shared/data)
export ECG_DATA

.DEFAULT_GOAL := all
.DELETE_ON_ERROR:
.SUFFIXES:
MAKEFLAGS += --no-builtin-rules

# The rules below ask pkg-config as they are read, so in `make setup demo` they must be read
# again once the packages are there.
AFTER_SETUP := $(if $(filter setup,$(MAKECMDGOALS)),$(filter-out setup,$(MAKECMDGOALS)))
ifneq ($(AFTER_SETUP),)

.PHONY: $(MAKECMDGOALS)
$(AFTER_SETUP): setup
	@:
setup:
	@$(MAKE) --no-print-directory setup
	@$(MAKE) --no-print-directory $(AFTER_SETUP)

else

include mk/build.mk
include $(filter-out mk/build.mk,$(sort $(wildcard mk/*.mk)))

.PHONY: all setup test test-host test-board lint bench clean

SUDO = $(if $(filter 0,$(shell id -u)),,sudo)
setup:
	@# Debian would start this DICOM server on every interface. The tests run their own.
	if [ -d /run/systemd/system ] && [ ! -e /usr/sbin/Orthanc ]; then \
		$(SUDO) systemctl mask orthanc.service; fi
	$(SUDO) apt-get update
	$(SUDO) env DEBIAN_FRONTEND=noninteractive \
		apt-get install -y --no-install-recommends $(sort $(PACKAGES))

test: test-host test-board $(TEST_TARGETS)
test-host: $(TEST_HOST_TARGETS)
lint: $(LINT_TARGETS)

# One at a time, so that no measurement disturbs another.
bench:
	@set -e; for target in $(BENCH_TARGETS); do $(MAKE) --no-print-directory $$target; done

clean:
	rm -rf $(O)

endif
