# SPDX-License-Identifier: MIT
# make setup [GOAL...] installs the Debian packages that the goals need; alone, those of all goals.
# make setup FOR='GOAL...' installs them and makes nothing; make list-packages FOR=... prints them.
#
# A purpose P has its packages in P_PACKAGES, and in P_GOALS the patterns of the goals that need
# them. Every goal gets BUILD's. An area adds to these lists, or adds a purpose to PURPOSES.

PURPOSES += BUILD DEMO UNIT TEST FUZZ KERNEL BOARD DEB INSTALL LINT BENCH IMAGES
BUILD_GOALS += all install install-dkms uninstall clean compile_commands.json
DEMO_GOALS += demo images $(TEST_GOALS) $(BENCH_GOALS)
UNIT_GOALS += test-unit test-address-unit test-armhf $(TEST_GOALS) $(BOARD_GOALS) $(FUZZ_GOALS) \
	$(TIDY_GOALS)
TEST_GOALS += test test-host test-programs test-abi test-sanitize test-address test-thread \
	test-overlays test-install test-board test-board-% test-all
FUZZ_GOALS += fuzz fuzz-% test-all
KERNEL_GOALS += module test-overlays lint lint-kernel lint-board lint-checkpatch lint-binding \
	lint-driver-% $(BOARD_GOALS)
BOARD_GOALS += board test-board test-board-% bench bench-board test-all
DEB_GOALS += deb overlays install-overlays $(INSTALL_GOALS)
INSTALL_GOALS += test-install test-all
LINT_GOALS += lint lint-% format
BENCH_GOALS += bench bench-% accuracy-% $(TIDY_GOALS)
IMAGES_GOALS += images

# These compile the unit tests and the benchmarks too.
TIDY_GOALS := lint lint-tidy lint-changed

# Debian 13 has no dt-schema, and its kernel headers would install a kernel beside the board's own.
DEBIAN12_ONLY += dt-schema linux-headers-%
DEBIAN_RELEASE = $(shell . /etc/os-release && echo "$$VERSION_ID")

# A goal that no purpose names gets everything.
unnamed_goals = $(filter-out $(foreach purpose,$(PURPOSES),$($(purpose)_GOALS)),$(1))
purposes_of = $(if $(call unnamed_goals,$(or $(1),everything)),$(PURPOSES),\
	BUILD $(foreach purpose,$(PURPOSES),$(if $(filter $($(purpose)_GOALS),$(1)),$(purpose))))
SETUP_PACKAGES = $(filter-out $(if $(filter 12,$(DEBIAN_RELEASE)),,$(DEBIAN12_ONLY)),\
	$(sort $(foreach purpose,$(call purposes_of,$(FOR)),$($(purpose)_PACKAGES))))

SUDO = $(if $(filter 0,$(shell id -u)),,sudo)

.PHONY: setup list-packages
setup:
	@# Debian would start this DICOM server on every interface. The tests run their own.
	$(if $(filter orthanc,$(SETUP_PACKAGES)),\
		if [ -d /run/systemd/system ] && [ ! -e /usr/sbin/Orthanc ]; then \
		$(SUDO) systemctl mask orthanc.service; fi)
	$(SUDO) apt-get update
	$(SUDO) env DEBIAN_FRONTEND=noninteractive \
		apt-get install -y --no-install-recommends $(APT_FLAGS) $(SETUP_PACKAGES)

list-packages:
	@echo $(SETUP_PACKAGES)
