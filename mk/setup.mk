# SPDX-License-Identifier: MIT
# make setup [GOAL...] installs the Debian packages that the goals need; alone, those of all goals.
#
# A purpose P has its packages in P_PACKAGES, and in P_GOALS the patterns of the goals that need
# them. Every goal gets BUILD's. An area adds to these lists, or adds a purpose to PURPOSES.

PURPOSES += BUILD DEMO TEST FUZZ KERNEL BOARD DEB ROOT LINT BENCH IMAGES
BUILD_GOALS += all install install-dkms uninstall clean compile_commands.json
DEMO_GOALS += demo test test-% bench bench-% images
TEST_GOALS += test test-%
FUZZ_GOALS += fuzz fuzz-% test-all
KERNEL_GOALS += module overlays test-overlays lint lint-kernel test-all $(BOARD_GOALS)
BOARD_GOALS += board test-board test-board-% bench bench-board test-all
DEB_GOALS += deb test-install test-all
ROOT_GOALS += test-debian13 test-armhf test-setup test-install test-all
LINT_GOALS += lint lint-% format
BENCH_GOALS += bench bench-% accuracy-%
IMAGES_GOALS += images

# Lint compiles the tests and the benchmarks too.
TEST_GOALS += lint lint-tidy lint-changed
BENCH_GOALS += lint lint-tidy lint-changed

# A goal that no purpose names gets everything.
unnamed_goals = $(filter-out $(foreach purpose,$(PURPOSES),$($(purpose)_GOALS)),$(1))
purposes_of = $(if $(call unnamed_goals,$(or $(1),everything)),$(PURPOSES),\
	BUILD $(foreach purpose,$(PURPOSES),$(if $(filter $($(purpose)_GOALS),$(1)),$(purpose))))
SETUP_PACKAGES = $(sort $(foreach purpose,$(call purposes_of,$(FOR)),$($(purpose)_PACKAGES)))

SUDO = $(if $(filter 0,$(shell id -u)),,sudo)

.PHONY: setup list-packages
setup:
	@# Debian would start this DICOM server on every interface. The tests run their own.
	$(if $(filter orthanc,$(SETUP_PACKAGES)),\
		if [ -d /run/systemd/system ] && [ ! -e /usr/sbin/Orthanc ]; then \
		$(SUDO) systemctl mask orthanc.service; fi)
	$(SUDO) apt-get update
	$(SUDO) env DEBIAN_FRONTEND=noninteractive \
		apt-get install -y --no-install-recommends $(SETUP_PACKAGES)

list-packages:
	@echo $(SETUP_PACKAGES)
