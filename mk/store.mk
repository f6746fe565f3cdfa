# SPDX-License-Identifier: MIT
# The daemon's record store.

BUILD_PACKAGES += libflac-dev libzstd-dev libunistring-dev
TEST_PACKAGES += flac zstd python3-pydicom util-linux mount

# libunistring has no pkg-config file.
STORE_LIBS = $(call pkg_libs,sqlite3 flac libzstd) -lunistring
STORE_OBJECTS := $(call objects,daemon/records/coding) $(call objects,daemon/records/store) \
	$(addprefix $(O)/obj/daemon/records/,archive.o revision.o)

STORE_TESTS := $(patsubst tests/unit/store/%.c,$(O)/tests/%,$(wildcard tests/unit/store/test-*.c))
$(STORE_TESTS) $(O)/bench/store: $(STORE_OBJECTS)
$(STORE_TESTS) $(O)/bench/store: EXTRA_LIBS = $(STORE_LIBS)

BENCH_TARGETS += bench-store
$(O)/bench/store: $(addprefix $(O)/obj/tests/unit/support/,store-rig.o check.o)
$(O)/bench/store: EXTRA_LIBS += -lcmocka

.PHONY: bench-store
bench-store: $(O)/bench/store
	$< $(O) $(ECG_DATA)/other/s0010_re.hea
	@$< $(O) $(ECG_DATA)/quality/*.hea
	$< $(O)
