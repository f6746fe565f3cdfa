# SPDX-License-Identifier: MIT
# The other systems that we build on: Debian 13, and 32-bit ARM.

PURPOSES += DEBIAN13 ARMHF
DEBIAN13_GOALS += debian13-root test-debian13 test-debian13-packages test-all
DEBIAN13_PACKAGES += mmdebstrap debian-archive-keyring util-linux
ARMHF_GOALS += test-armhf test-all
ARMHF_PACKAGES += gcc-arm-linux-gnueabihf libc6-dev-armhf-cross mmdebstrap qemu-user
TEST_ALL_TARGETS += test-debian13-packages test-armhf

# $(DEBIAN13) COMMAND runs in the root, which every make takes anew from the minimal one.
DEBIAN13_ROOT = $(O)/debian13
DEBIAN13 = $(BACKGROUND) $(SUDO) env ECG_DATA='$(ECG_DATA)' CI='$(CI)' \
	tests/debian13/enter $(DEBIAN13_ROOT)
REMOVE_DEBIAN13 = [ ! -e $(DEBIAN13_ROOT) ] || $(SUDO) rm -rf --one-file-system $(DEBIAN13_ROOT)

.PHONY: debian13-root test-debian13 test-debian13-packages clean-debian13 test-armhf
clean: clean-debian13
clean-debian13:
	$(Q)$(REMOVE_DEBIAN13)

debian13-root: clean-debian13
	$(Q)mkdir -p $(O) && root=$$($(BACKGROUND) $(SUDO) tests/debian13/root) && \
		$(SUDO) cp -a "$$root" $(DEBIAN13_ROOT)

# Whatever else runs in the root comes after this, or it would hide a missing package.
test-debian13: debian13-root
	$(Q)$(DEBIAN13) tests/debian13/check

test-debian13-packages: test-debian13
	$(Q)$(DEBIAN13) tests/debian13/check-packages

# For the processor of the Raspberry Pi 1 and Zero, whose code every later armhf one runs too.
# Emulation is slow, so it runs only the tests of layouts and integer widths.
ARMHF_CFLAGS := -O0 -marm -mcpu=arm1176jzf-s -mfpu=vfp
ARMHF_TESTS := ring ring-layout model formats iio-scan iio-clock
test-armhf:
	@root=$$($(BACKGROUND) tests/install/armhf-sysroot \
		$(sort $(filter lib%,$(BUILD_PACKAGES) $(UNIT_PACKAGES)))) && \
	$(BACKGROUND) $(MAKE) --no-print-directory O=$(O)/armhf CROSS_COMPILE=arm-linux-gnueabihf- \
		SYSROOT=$$root CFLAGS='$(ARMHF_CFLAGS)' WERROR=-Werror EMULATOR="qemu-arm -L $$root" \
		all unit-tests $(ARMHF_TESTS:%=$(O)/armhf/tests/test-%.run)
