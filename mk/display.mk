# SPDX-License-Identifier: MIT
# Reports and the display.

BUILD_PACKAGES += $(if $(RENDER_PKGS),libcairo2-dev libpango1.0-dev) $(if $(VIEW_PKGS),libsdl2-dev)
TEST_PACKAGES += fonts-noto-core fonts-wqy-microhei poppler-utils python3-pil xvfb xdotool
BENCH_PACKAGES += fonts-noto-core xvfb
IMAGES_PACKAGES += fonts-noto-core poppler-utils pngquant

DRAWING += $(if $(filter 1,$(WITH_REPORTS)),,tests/unit/test-render.c tests/unit/test-view.c)
$(O)/tests/test-view: $(addprefix $(O)/obj/tools/ecg-view/,\
	live/battery.o live/history.o live/sweep.o ui/ui.o)

ifdef SANITIZE
export LSAN_OPTIONS := suppressions=$(abspath tests/leaks.supp):print_suppressions=0
endif

ifeq ($(WITH_DISPLAY),1)
$(O)/bin/ecg-view: $(call objects,tools/ecg-view) \
		$(call archives,remote render formats analysis chain beats client ring model base)
	$(call link,$(filter %.a,$^) $(call pkg_libs,libsystemd json-c $(RENDER_PKGS) $(VIEW_PKGS)) -lm)

all: $(O)/bin/ecg-view
INSTALLED += \
	755:$(O)/bin/ecg-view:$(bindir)/ecg-view \
	644:tools/ecg-view/data/ecg-view.service.in:$(unitdir)/ecg-view.service \
	644:tools/ecg-view/data/ecg-view.sysusers:$(sysusersdir)/ecg-view.conf

test-programs: $(O)/helpers/watch-text.so
$(O)/helpers/watch-text.so: $(O)/obj/tests/host/view/watch-text.o
	$(call link,-shared $(call pkg_libs,$(RENDER_PKGS) $(VIEW_PKGS)) -lm)

BENCH_TARGETS += bench-display
$(O)/bench/plain-display: EXTRA_LIBS = $(call pkg_libs,$(VIEW_PKGS))

.PHONY: bench-display images
bench-display: all $(O)/bench/plain-display
	dbus-run-session $(PYTHON) bench/display.py $(O)

# The pictures of the README and docs/.
images: all
	PATH=$(abspath $(O))/bin:$$PATH dbus-run-session tools/make-images docs/images
endif
