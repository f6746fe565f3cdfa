# SPDX-License-Identifier: MIT
# Beats and rhythm: their speed, and their accuracy on the MIT-BIH records.

BENCH_PACKAGES += python3-numpy python3-scipy time
BENCH_TARGETS += bench-beats

.PHONY: bench-beats
bench-beats: $(O)/bin/ecgctl
	$(PYTHON) -B -m bench.beats_speed $< $(ECG_DATA)
	$(PYTHON) -B -m bench.beats_accuracy $< $(ECG_DATA)
