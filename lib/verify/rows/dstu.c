// SPDX-License-Identifier: MIT
// The draft DSTU verification procedure. Its table 1 says what is periodic; the rest is done
// after a repair. It gives amplitudes, which are half of these sizes.
#include "verify/measures/measures.h"

#define ON_R .wires = WIRE(R)

// clang-format off
const struct ecg_row ecg_rows_dstu[] = {
	{INSPECT("10.1", "External inspection",
		 "Complete, undamaged and clean, and marked as its documents say."),
	 .periodic = true},
	{INSPECT("10.2", "Function and software",
		 "Compare the version and checksum with the last certificate."), .periodic = true},
	{"10.3.2", "Range of input", {SINE(0, 10)}, ecg_measure_distortion, AT_MOST(5, "%"),
	 {EACH(MV, 0.1, 5, 10), EACH(WIRES, WIRE(R), WIRE(F), CHEST_WIRES)},
	 .note = "No distortion is taken to mean 5 % rms of the size, noise included."},
	{"10.3.3", "Voltage", {TRIANGLE(0, 2), ON_R}, ecg_measure_triangle, WITHIN(5, "%"),
	 {EACH(MV, 2, 1)}, .seconds = 2.3, .periodic = true},
	{"10.3.3", "Voltage from the other wires", {TRIANGLE(2, 2)}, ecg_measure_size,
	 WITHIN(5, "%"),
	 {EACH(WIRES, WIRE(L), WIRE(F), WIRE(C1), WIRE(C2), WIRE(C3), WIRE(C4), WIRE(C5),
	       WIRE(C6))},
	 .periodic = true},
	{"10.3.3", "Voltage on paper", {SINE(2, 5), ON_R}, ON_PAPER(GAIN), .limit = WITHIN(5, "%"),
	 .periodic = true},
	{"10.3.4", "Noise", .measure = ecg_measure_noise, AT_MOST(30, "µV"), .seconds = 5,
	 .periodic = true},
	{"10.3.5", "Time intervals of 20 ms", {SINE(2, 50), ON_R}, ecg_measure_period,
	 WITHIN(50, "%"),
	 .periodic = true},
	{"10.3.5", "Time intervals of 100 ms", {SINE(2, 10), ON_R}, ecg_measure_period,
	 WITHIN(10, "%"),
	 .periodic = true},
	{"10.3.5", "Time intervals of 0.2 and 2 s", {SINE(2, 0), ON_R}, ecg_measure_period,
	 WITHIN(5, "%"), {EACH(HZ, 5, 0.5)}, .periodic = true},
	{"10.3.5", "Time intervals on paper", {SINE(2, 5), ON_R}, ON_PAPER(SPEED),
	 .limit = WITHIN(5, "%"), .periodic = true},
	{"10.3.6", "Frequency response to 60 Hz", {SINE(2, 0), ON_R}, ecg_measure_response,
	 BETWEEN(-10, 5, "%"), {EACH(HZ, 0.5, 5, 20, 40, 60)}},
	{"10.3.6", "Frequency response to 100 Hz", {SINE(2, 0), ON_R}, ecg_measure_response,
	 BETWEEN(-30, 5, "%"), {EACH(HZ, 80, 100)}},
	{"10.3.6", "Frequency response to 150 Hz", {SINE(2, 150), ON_R}, ecg_measure_response,
	 BETWEEN(-50, 5, "%")},
	{"10.3.7", "Calibrator", {CALIBRATOR}, ecg_measure_size, WITHIN(5, "%"), .periodic = true},
	{"10.3.7", "Calibration pulse on paper", ON_PAPER(CALIBRATION), .limit = WITHIN(5, "%"),
	 .own_trials = true, .periodic = true},
	{"10.3.8", "Skew", {SINE(2, 0.5), ON_R}, ecg_measure_skew, WITHIN(200, "ms")},
	{"10.3.9", "Time constant", {SQUARE(4, 0.1), ON_R}, ecg_measure_time_constant,
	 AT_LEAST(3.2, "s")},
	{"10.3.10", "Heart rate", {TEST_ECG("PS-RATE")}, ecg_measure_heart_rate, WITHIN(1, "/min"),
	 {EACH(RATE, 30, 60, 120, 180, 240, 300)}, .periodic = true,
	 .note = "The procedure leaves the limit to the maker."},
	{0},
};
// clang-format on
