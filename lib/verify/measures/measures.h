// SPDX-License-Identifier: MIT
// The measures that rows choose from. Each reads every lead as the screen shows it, and judges by
// the row's limit, unless it says otherwise.
#pragma once

#include "verify/row.h"

// measure-signal.c: generator waveforms.

// Error of the signed size in %. Leads that should be flat must be so to the same limit.
ecg_measure_fn ecg_measure_size;
// Error in % at the points of DSTU table 6 on a triangle wave.
ecg_measure_fn ecg_measure_triangle;
// Of a sine: rms of all else, in % of its size.
ecg_measure_fn ecg_measure_distortion;
// Size of a sine in µV, in the leads that show all of it.
ecg_measure_fn ecg_measure_sine_uv;
// Change in % from the size at 10 Hz, or from the gain at 1 mV.
ecg_measure_fn ecg_measure_response, ecg_measure_linearity;
// Size with the row's low-pass, in % of that without, both against 10 Hz.
ecg_measure_fn ecg_measure_lowpass;
// Change in % from the height on a base of 200 ms.
ecg_measure_fn ecg_measure_spike;
// Change in % from the size of a 1 mV square wave from the generator.
ecg_measure_fn ecg_measure_calibrator;
// In % of the stimulus, in the leads that should be flat.
ecg_measure_fn ecg_measure_crosstalk;
// Error of the period in %, and with `parameter` set in parts per million.
ecg_measure_fn ecg_measure_period;
// Between leads, in ms.
ecg_measure_fn ecg_measure_skew;
// Frames a second, in % of the setting.
ecg_measure_fn ecg_measure_frame_rate;
// Peak to peak in µV. A recording of 100 s counts as ten, of which the worst is dropped.
ecg_measure_fn ecg_measure_noise;
ecg_measure_fn ecg_measure_drift;
// The loss behind SERIES_FIXTURE: in %, or as the MΩ that it implies at 10 Hz.
ecg_measure_fn ecg_measure_loss, ecg_measure_impedance;
// In dB, for 10 V rms.
ecg_measure_fn ecg_measure_rejection;

// measure-transient.c: steps and what follows them.

ecg_measure_fn ecg_measure_time_constant, ecg_measure_overshoot, ecg_measure_hysteresis;
// The limits are those of IEC 201.12.4.107.1.1.2.
ecg_measure_fn ecg_measure_impulse;
// Seconds from the end of an upset, or from a change from Frank's leads, until the baseline
// stays within `parameter` µV.
ecg_measure_fn ecg_measure_recovery, ecg_measure_lead_switch;
// Counts the leads that shrink to half, or are invalid, without showing overload.
ecg_measure_fn ecg_measure_overload;
// Counts the leads whose validity is wrong for the open wire.
ecg_measure_fn ecg_measure_lead_off;

// measure-trace.c: test ECGs on the screen.

// Error in % of the QRS complex's peaks, or of the whole beat from peak to peak.
ecg_measure_fn ecg_measure_peaks, ecg_measure_beat_size;
// The split P and R of PS-ECG, with the limits that its tables give for a ruler.
ecg_measure_fn ecg_measure_saddles;
// The limits are those of IEC 201.12.4.107.1.2.
ecg_measure_fn ecg_measure_fidelity;
// What the row's setting does to the ST segment, peak to peak in µV.
ecg_measure_fn ecg_measure_st_change;
// From the beat detector: the rate's error, and RR's within `parameter` ms if that is set.
ecg_measure_fn ecg_measure_heart_rate;
// Counts the beats without exactly one R-wave event.
ecg_measure_fn ecg_measure_r_wave;

// measure-pace.c, each with its source's limits.

// `parameter` is how long after a pulse the sine is read, in ms.
ecg_measure_fn ecg_measure_paced_sine;
ecg_measure_fn ecg_measure_paced_wave, ecg_measure_pulses;

// measure-analysis.c: the resting analysis, with its source's limits.

// Over all CAL-like and ANE-like signals.
ecg_measure_fn ecg_measure_iec_amplitudes, ecg_measure_iec_intervals;
// Every tabulated figure of one signal; RR within `parameter` ms.
ecg_measure_fn ecg_measure_figures;
// Error in µV, 60 ms after J.
ecg_measure_fn ecg_measure_st_level;
// Counts the statements.
ecg_measure_fn ecg_measure_statements;

// measure-study.c: the studies, with the limits of Poly-Spectrum 5.2.1 and 5.2.5.

ecg_measure_fn ecg_measure_variability, ecg_measure_exercise, ecg_measure_late_potentials,
	ecg_measure_qt;
// The length of each breath that the chain marks.
ecg_measure_fn ecg_measure_breaths;

// measure-self.c

ecg_measure_fn ecg_measure_self_test;
// Counts the settings short of the standard that leave no notice for the report.
ecg_measure_fn ecg_measure_notice;

// These rows are drawn with the report's own functions, and the ink is measured.
#define ON_PAPER(what) .measure = ecg_measure_paper, .paper = ECG_ON_PAPER_##what
ecg_measure_fn ecg_measure_paper;
