# SPDX-License-Identifier: MIT
# The resting analysis: its speed, and its accuracy on public recordings.

BENCH_PACKAGES += python3-numpy
BENCH_TARGETS += bench-analysis accuracy-analysis

# Its loops over samples are written to run in vectors. A debugging build is left alone.
VECTOR_CFLAGS = $(if $(filter -O2,$(CFLAGS)),-O3 -fno-trapping-math)
$(O)/obj/lib/analysis/%.o: AREA_CFLAGS += $(VECTOR_CFLAGS)
$(O)/obj/lib/base/numbers.o: AREA_CFLAGS += $(VECTOR_CFLAGS)

.PHONY: bench-analysis accuracy-analysis
bench-analysis: $(O)/bench/analysis
	$(Q)$< $(wildcard $(ECG_DATA)/statements/*.hea)

# Prints the tables of docs/analysis.md.
accuracy-analysis: $(O)/bin/ecgctl
	$(Q)$(PYTHON) bench/analysis_accuracy.py $< $(ECG_DATA)
