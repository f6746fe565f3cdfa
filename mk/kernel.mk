# SPDX-License-Identifier: MIT
# The kernel driver and the device-tree overlays.
#
# make module [KDIR=DIR]       $(O)/module/ti-ads129x.ko, by default for the running kernel
# make overlays                $(O)/overlays/*.dtbo
# make install-dkms            the driver's source, for `dkms install ecgd/VERSION`

DEBIAN_ARCH := $(shell dpkg --print-architecture 2>/dev/null)
KERNEL_PACKAGES += linux-headers-$(DEBIAN_ARCH) libelf1 linux-source-6.12 \
	xz-utils sparse device-tree-compiler dt-schema yamllint
LINT_TARGETS += lint-kernel
TEST_ALL_TARGETS += test-overlays

KDIR ?= /lib/modules/$(shell uname -r)/build
DRIVER_FILES := kernel/Kbuild $(wildcard kernel/*.[ch])
DRIVER_KERNELS := 6.1 6.12
DRIVER_BINDING := kernel/Documentation/bindings/ti,ads129x.yaml
LINUX_EXTRACT = "$$(tests/kernel/source-extract)"

# $(call build_driver,KERNEL,DIR,FLAGS[,FILES]). Kbuild writes beside the sources, so it gets links.
build_driver = mkdir -p $(2) && ln -sf $(abspath $(or $(4),$(DRIVER_FILES))) $(2) && \
	env -u MAKEFLAGS -u O -u CC make -s -C $(1) M=$(abspath $(2)) $(3) modules

.PHONY: module overlays install-dkms lint-kernel lint-checkpatch lint-binding test-overlays
module:
	$(Q)$(call build_driver,$(KDIR),$(O)/module)

DKMS_DIR = $(DESTDIR)/usr/src/ecgd-$(VERSION)
install-dkms:
	install -D -m 644 -t $(DKMS_DIR) $(DRIVER_FILES) kernel/COPYING
	sed 's/#MODULE_VERSION#/$(VERSION)/' kernel/dkms.conf >$(DKMS_DIR)/dkms.conf
	install -D -m 644 -t $(DESTDIR)/usr/lib/modprobe.d kernel/ti-ads129x.conf

DT_INCLUDE ?= $(lastword $(sort $(wildcard /usr/src/linux-headers-6.*-common)))/include
OVERLAYS := $(patsubst dt-overlays/%.dtso,$(O)/overlays/%.dtbo,$(wildcard dt-overlays/*.dtso))

# The overlays disable a spidev node by name, which dtc takes for a second device at one address.
$(O)/overlays/%.dtbo: dt-overlays/%.dtso $(wildcard dt-overlays/*.dtsi)
	$(call say,DTC)
	@mkdir -p $(@D)
	$(Q)cpp -nostdinc -undef -D__DTS__ -x assembler-with-cpp -o $@.dts $<
	$(Q)dtc -@ -Wno-unique_unit_address -I dts -O dtb -o $@ $@.dts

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
