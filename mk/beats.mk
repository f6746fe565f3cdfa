# SPDX-License-Identifier: MIT
# Beats and rhythm: their speed, and their accuracy on the MIT-BIH records.

BENCH_PACKAGES += python3-numpy python3-scipy time
BENCH_TARGETS += bench-beats

.PHONY: bench-beats
bench-beats: $(O)/bin/ecgctl
	$(PYTHON) -B -m bench.beats_speed $< $(ECG_DATA)
	$(PYTHON) -B -m bench.beats_accuracy $< $(ECG_DATA)

# The forests of lib/beats/fitted: docs/beats.md says how they are fitted and judged.
PURPOSES += TRAIN_BEATS
TRAIN_BEATS_GOALS += train-beats lint lint-scripts lint-changed
TRAIN_BEATS_PACKAGES += python3-numpy python3-scipy python3-xgboost

PROBED := main forest_odds beat_doubt vf_signs_measure
UNFITTED := $(filter-out $(O)/obj/lib/beats/fitted/%,$(call objects,lib/beats))
$(O)/train/ecgctl-probe: $(O)/obj/train/beats/probe.o $(call objects,tools/ecgctl) $(UNFITTED) \
		$(filter-out %/libecg-beats.a,$(ARCHIVES))
	$(call link,$(PROBED:%=-Wl,--wrap=%) $(filter-out %/libecg-beats.a,$(PLAIN_LIBS)))

.PHONY: train-beats
train-beats: $(O)/train/ecgctl-probe
	$(PYTHON) -B -m train.beats.fit $< $(ECG_DATA) $(O)/train/beats
	$(PYTHON) -B -m bench.beats_rhythm $< $(ECG_DATA) $(O)/train/beats/folds
