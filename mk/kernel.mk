# SPDX-License-Identifier: MIT
# The kernel driver and the device-tree overlays.
#
# make module [KDIR=DIR]       $(O)/module/ti-ads129x.ko, by default for the running kernel
# make overlays [WIRING=...]   $(O)/overlays/*.dtbo, as in WIRING='SPI_HZ=4000000 START=-1'
# make install-dkms            the driver's source, for `dkms install ecgd/VERSION`

DEBIAN_ARCH := $(shell dpkg --print-architecture 2>/dev/null)
KERNEL_PACKAGES += linux-headers-$(DEBIAN_ARCH) libelf1 linux-source-6.12 \
	xz-utils sparse device-tree-compiler dt-schema yamllint
KERNEL_GOALS += test-driver-armhf
ARMHF_GOALS += test-driver-armhf
DEBIAN13_GOALS += test-driver-backports
LINT_TARGETS += lint-kernel
TEST_ALL_TARGETS += test-overlays test-driver-armhf test-driver-backports

KDIR ?= /lib/modules/$(shell uname -r)/build
DRIVER_FILES := kernel/Kbuild $(wildcard kernel/*.[ch])
DRIVER_KERNELS := 6.1 6.12
DRIVER_BINDING := kernel/Documentation/bindings/ti,ads129x.yaml
LINUX_EXTRACT = "$$(tests/kernel/source-extract)"

# $(call build_driver,KERNEL,DIR,FLAGS[,FILES[,GOAL]]). Kbuild writes beside the sources, so it gets
# links.
build_driver = mkdir -p $(2) && ln -sf $(abspath $(or $(4),$(DRIVER_FILES))) $(2) && \
	env -u MAKEFLAGS -u O -u CC make -s -C $(1) M=$(abspath $(2)) $(3) $(or $(5),modules)

.PHONY: module overlays install-dkms lint-kernel lint-checkpatch lint-binding test-overlays
module:
	$(Q)$(call build_driver,$(KDIR),$(O)/module)

DKMS_DIR = $(DESTDIR)/usr/src/ecgd-$(VERSION)
install-dkms:
	install -D -m 644 -t $(DKMS_DIR) $(DRIVER_FILES) kernel/COPYING
	sed 's/#MODULE_VERSION#/$(VERSION)/' kernel/dkms.conf >$(DKMS_DIR)/dkms.conf
	install -D -m 644 -t $(DESTDIR)/usr/lib/modprobe.d kernel/ti-ads129x.conf

DT_INCLUDE ?= $(lastword $(sort $(wildcard /usr/src/linux-headers-6.*-common)))/include
OVERLAY_BOARDS := rpi4 rpi5 boneblack
OVERLAYS := $(patsubst dt-overlays/%.dtso,$(O)/overlays/%.dtbo,$(wildcard dt-overlays/*.dtso)) \
	$(foreach family,1292 1299,$(OVERLAY_BOARDS:%=$(O)/overlays/ecgd-%-ads$(family).dtbo))
OVERLAY_NEEDS := $(wildcard dt-overlays/*.dtsi) $(O)/overlays/wiring

# Changes only when WIRING does.
.PHONY: compare-wiring
$(O)/overlays/wiring: compare-wiring
	@mkdir -p $(@D) && echo '$(WIRING)' | cmp -s - $@ || echo '$(WIRING)' >$@

# The overlays disable a spidev node by name, which dtc takes for a second device at one address.
define build_overlay
$(call say,DTC)
$(Q)cpp -nostdinc -undef -D__DTS__ -x assembler-with-cpp $(addprefix -DECG_,$(1) $(WIRING)) \
	-o $@.dts $<
$(Q)dtc -@ -Wno-unique_unit_address -I dts -O dtb -o $@ $@.dts
endef

$(O)/overlays/%.dtbo: dt-overlays/%.dtso $(OVERLAY_NEEDS)
	$(call build_overlay)
$(O)/overlays/%-ads1292.dtbo: dt-overlays/%.dtso $(OVERLAY_NEEDS)
	$(call build_overlay,FAMILY=1292)
$(O)/overlays/%-ads1299.dtbo: dt-overlays/%.dtso $(OVERLAY_NEEDS)
	$(call build_overlay,FAMILY=1299)

overlays: $(OVERLAYS)

test-overlays: $(OVERLAYS) $(O)/bindings/schema.json
	ECG_BUILD=$(abspath $(O)) LINUX_EXTRACT=$(LINUX_EXTRACT) DT_INCLUDE=$(DT_INCLUDE) \
		$(PYTHON) -m pytest tests/kernel $(PYTEST_FLAGS)

lint-kernel: $(addprefix lint-driver-,$(DRIVER_KERNELS)) lint-checkpatch lint-binding

# These tools report much that they do not fail on, so any output is a failure.
silent = out=$$({ $(1); } 2>&1) && test -z "$$out" || { echo "$$out"; exit 1; }

lint-driver-%:
	$(Q)tests/kernel/headers $* >/dev/null
	$(Q)$(call silent,$(call build_driver,"$$(tests/kernel/headers $*)",\
		$(O)/module-$*,W=1 C=2 CONFIG_DEBUG_INFO_BTF_MODULES=))

DRIVER_CHECK_FLAGS := W=1 KCFLAGS=-Werror CONFIG_DEBUG_INFO_BTF_MODULES=

.PHONY: test-driver-armhf test-driver-backports driver-backports
# Debian's modpost cannot read a 32-bit module on a 64-bit host. So this looks for symbols that the
# kernel lacks, as a 64-bit division would leave.
test-driver-armhf:
	$(Q)headers=$$(tests/kernel/headers armhf) && $(call build_driver,"$$headers",$(O)/module-armhf,\
		$(DRIVER_CHECK_FLAGS) ARCH=arm CROSS_COMPILE=arm-linux-gnueabihf-,,ti-ads129x.o) && \
		{ echo __this_module && cut -f 2 "$$headers/Module.symvers"; } >$(O)/module-armhf/exported
	$(Q)arm-linux-gnueabihf-nm -uj $(O)/module-armhf/ti-ads129x.o >$(O)/module-armhf/needed
	$(Q)! grep -vxFf $(O)/module-armhf/exported $(O)/module-armhf/needed

# The newest kernel in Debian 13's backports, whose build tools run only there
test-driver-backports: test-debian13-packages
	$(Q)$(DEBIAN13) sh -c 'DEBIAN_FRONTEND=noninteractive apt-get install -qq \
		--no-install-recommends libelf1t64 libdw1t64 >/dev/null && make O=/build driver-backports'

driver-backports:
	$(Q)headers=$$(tests/kernel/headers backports) && \
		$(call build_driver,"$$headers",$(O)/module-backports,$(DRIVER_CHECK_FLAGS)) && \
		echo "The driver builds against $${headers##*/}"

lint-checkpatch:
	$(Q)$(LINUX_EXTRACT)/scripts/checkpatch.pl --no-tree --strict --quiet --show-types \
		--file $(filter %.c %.h,$(DRIVER_FILES))

# Ours beside the kernel's bindings that it and the overlays refer to
$(O)/bindings/schema.json: $(DRIVER_BINDING) tests/kernel/source-extract
	@rm -rf $(@D) && mkdir -p $(O)
	$(Q)cp -r $(LINUX_EXTRACT)/Documentation/devicetree/bindings $(@D) && cp $< $(@D)
	$(Q)dt-mk-schema -j $(@D) >$(O)/schema.json && mv $(O)/schema.json $@

lint-binding: $(O)/bindings/schema.json
	$(Q)$(call silent,dt-doc-validate -u $(<D) $(<D)/$(notdir $(DRIVER_BINDING)))

$(O)/tests/test-iio-scan: $(O)/obj/daemon/source/iio-scan.o
$(O)/tests/test-iio-clock: $(O)/obj/daemon/source/iio-clock.o
