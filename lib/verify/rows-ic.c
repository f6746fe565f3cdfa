// SPDX-License-Identifier: MIT
// The figures of the Intecard-3 type approval. It has no clause numbers, so they are numbered
// here in its order, and it gives no methods, so those of GOST 19687 are used.
#include "verify/measures.h"

// clang-format off
const struct ecg_row ecg_rows_ic[] = {
	{"1", "Standard and Nehb leads", {PULSES(PULSE, 1, 200, 1)}, ecg_measure_size, WITHIN(7, "%"),
	 {EACH_TEXT(SETTINGS, "leads=standard", "leads=nehb"), EACH(WIRES, WIRE(R), WIRE(L), WIRE(F))}},
	{INSPECT("2", "Patient card, records and protocol",
		 "A 10 s record, ten strips of dangerous rhythms, and an A4 protocol.")},
	{"3", "Conclusion", {TEST_ECG("ANE20000")}, ecg_measure_statements, AT_LEAST(1, "")},
	{"4", "R-wave signal", {TEST_ECG("ANE20000")}, ecg_measure_r_wave, AT_MOST(0, ""), .wait_s = 5},
	{"5", "Range of input", {SINE(0, 10)}, ecg_measure_size, WITHIN(20, "%"), {EACH(MV, 0.03, 5)}},
	{"6", "Voltage, 0.1 to 0.5 mV", {SQUARE(0, 10)}, ecg_measure_size, WITHIN(15, "%"),
	 {EACH(MV, 0.1, 0.2, 0.4)}},
	{"6", "Voltage, 0.5 to 4 mV", {SQUARE(0, 10)}, ecg_measure_size, WITHIN(7, "%"),
	 {EACH(MV, 0.5, 1, 2, 4)}},
	{"7", "Non-linearity", {SINE(0, 10)}, ecg_measure_linearity, WITHIN(2, "%"),
	 {EACH(MV, 0.2, 0.5, 2, 5)}},
	{"8", "Resolution", {SINE(0.00488, 2)}, ecg_measure_sine_uv, BETWEEN(3.9, 5.9, "µV"), .seconds = 3},
	{"9", "Input impedance", {SINE(2, 10), SERIES_FIXTURE}, ecg_measure_impedance, AT_LEAST(5, "MΩ"),
	 {EACH_WIRE(WIRES)}, .kind = ECG_ROW_BENCH},
	{"10", "Common-mode rejection", {COMMON_MODE_FIXTURE}, ecg_measure_rejection, AT_LEAST(90, "dB"),
	 .seconds = 15, .kind = ECG_ROW_BENCH},
	{"11", "Noise", .measure = ecg_measure_noise, AT_MOST(20, "µV"), .seconds = 10},
	{"12", "Pass band", {SINE(1, 0)}, ecg_measure_response, BETWEEN(-29.3, 5, "%"), {EACH(HZ, 0.05, 110)}},
	{"13", "Time constant", {SQUARE(4, 0.2)}, ecg_measure_time_constant, AT_LEAST(3.2, "s")},
	{"14", "Sampling rates", {SINE(2, 10)}, ecg_measure_frame_rate, BETWEEN(97.5, 102.5, "%"),
	 {EACH_TEXT(SETTINGS, "output-rate=125", "output-rate=250", "output-rate=500")},
	 .note = "The limit is that of the chip's oscillator; the frames' times undo its error."},
	{"15", "Sampling interval", {SINE(5, 4)}, ecg_measure_period, WITHIN(13, "ppm"), .wait_s = 30,
	 .seconds = 60, .parameter = 1, .kind = ECG_ROW_BENCH,
	 .note = "This is the host's crystal, and needs a generator good to 4 ppm."},
	{"16", "Frequency response to 60 Hz", {SINE(1, 0)}, ecg_measure_response, BETWEEN(-10, 5, "%"),
	 {EACH(HZ, 0.5, 5, 30, 60)}},
	{"16", "Frequency response to 75 Hz", {SINE(1, 75)}, ecg_measure_response, BETWEEN(-30, 5, "%")},
	{"17", "Calibrator", {CALIBRATOR}, ecg_measure_size, WITHIN(5, "%")},
	{BENCH("18", "Patient current", "At most 0.1 µA.")},
	{BENCH("19", "Safety, power, climate and reliability", "Class II, type BF; 10 VA; 4000 h.")},
	{0},
};
// clang-format on
