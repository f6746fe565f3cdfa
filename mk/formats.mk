# SPDX-License-Identifier: MIT
# File formats: the programs that check our files, and the fuzzers.
#
# make fuzz [FUZZ_SECONDS=600]   run every libFuzzer target; with -j, at once

TEST_PACKAGES += dicom3tools dcmtk orthanc biosig-tools python3-pydicom python3-mne iproute2 \
	util-linux
FUZZ_PACKAGES += clang libclang-rt-dev python3-numpy
TEST_ALL_TARGETS += fuzz

$(O)/helpers/write-example: $(O)/obj/tests/unit/support/example-record.o

FUZZ_SECONDS ?= 3
FUZZ_O := $(O)/fuzz
FUZZERS := $(patsubst tests/fuzz/%.c,%,$(wildcard tests/fuzz/fuzz-*.c))
FUZZ_CC ?= $(if $(shell command -v ccache),ccache )clang
FUZZ_SANITIZE := fuzzer-no-link,address,undefined,float-cast-overflow

# In the build that `fuzzers` starts, where O is FUZZ_O.
$(addprefix $(O)/,$(FUZZERS)): $(O)/%: $(O)/obj/tests/fuzz/%.o $(O)/obj/tests/fuzz/harness.o \
		$(call archives,formats model base)
	$(call link,$(filter %.a,$^) $(call pkg_libs,$(FORMAT_PKGS)) -ledf -lm -fsanitize=fuzzer)

$(FUZZ_O)/seeds: $(O)/helpers/write-example tests/fuzz/seeds.py tests/host/scp_maker.py
	$(call say,GEN)
	$(Q)$(PYTHON) tests/fuzz/seeds.py $< $@ && touch $@

.PHONY: fuzz fuzzers $(FUZZERS)
fuzzers:
	@$(MAKE) --no-print-directory O=$(FUZZ_O) CC='$(FUZZ_CC)' CFLAGS='-O1 -g' \
		SANITIZE=$(FUZZ_SANITIZE) $(addprefix $(FUZZ_O)/,$(FUZZERS))

fuzz: $(FUZZERS)
$(FUZZERS): fuzz-%: fuzzers $(FUZZ_O)/seeds
	$(Q)tests/fuzz/run $(FUZZ_O)/$@ $(FUZZ_SECONDS) $(FUZZ_O)/seeds/$*
