# SPDX-License-Identifier: MIT
# The signal chain: its benchmark beside liquid-dsp, and the tests of what feeds it.

BENCH_PACKAGES += libliquid-dev
BENCH_TARGETS += bench-chain

# Loops over frames vectorise at this level and not below. A debugging build is left alone.
CHAIN_OBJECTS := $(addprefix $(O)/obj/lib/chain/,$(addsuffix .o,\
	clock contact glitch intake montage output watch pace/pace \
	filters/lowpass filters/mains filters/resampler))
$(CHAIN_OBJECTS): AREA_CFLAGS += $(if $(filter -O2,$(CFLAGS)),-O3)

# The canceller's phasors are always finite, so they need none of C's care for infinities.
$(O)/obj/lib/chain/filters/mains.o: AREA_CFLAGS += $(if $(findstring clang,$(CC)),,-fcx-limited-range)

$(O)/bench/chain: EXTRA_LIBS = -lliquid

.PHONY: bench-chain
bench-chain: $(O)/bench/chain
	$<

$(O)/tests/test-iio-loss: $(O)/obj/daemon/source/iio-loss.o
$(O)/tests/test-iio-part: $(O)/obj/daemon/source/iio-part.o
