// SPDX-License-Identifier: MIT
#include "base/text.h"
#include "verify/instruments/stimulus.h"

#define SAY(...) ecg_text_add(text, ECG_STIMULUS_TEXT_SIZE, "", __VA_ARGS__)

const char *ecg_wires_describe(unsigned wires, char text[static 32])
{
	text[0] = '\0';
	for (unsigned wire = 0; wire < ECG_N_INPUTS; wire++)
		if (wires & BIT(wire))
			ecg_text_add(text, 32, "", "%s%s", text[0] ? "+" : "",
				     ecg_electrode_name(wire, ECG_LABELS_IEC));
	return text;
}

static void describe_waveform(const struct ecg_stimulus *stimulus, char *text)
{
	static const char *const names[] = {
		[ECG_WAVEFORM_SINE] = "sine",
		[ECG_WAVEFORM_SQUARE] = "square wave",
		[ECG_WAVEFORM_TRIANGLE] = "triangle wave",
		[ECG_WAVEFORM_PULSE] = "rectangular pulses",
		[ECG_WAVEFORM_SPIKE] = "triangular pulses",
		[ECG_WAVEFORM_DIFFERENTIATED] = "square wave, differentiated with a time constant",
	};

	if (stimulus->waveform == ECG_WAVEFORM_CALIBRATOR) {
		SAY("the internal calibrator");
	} else if (stimulus->waveform == ECG_WAVEFORM_NONE) {
		SAY("no signal");
	} else if (stimulus->waveform == ECG_WAVEFORM_ECG) {
		SAY("test ECG %s", stimulus->ecg);
		if (stimulus->scale > 0)
			SAY(" at %g times its size", stimulus->scale);
		if (stimulus->rate_bpm > 0)
			SAY(" at %g/min", stimulus->rate_bpm);
	} else {
		SAY("%s", names[stimulus->waveform]);
		if (stimulus->width_ms > 0)
			SAY(" of %g ms", stimulus->width_ms);
		SAY(", %g mV peak to peak, %g Hz", stimulus->mv, stimulus->hz);
	}
}

static void describe_upset(const struct ecg_stimulus *stimulus, const char *wires, char *text)
{
	SAY("; %g s after the start, ", ECG_UPSET_AT_S);
	if (stimulus->upset.hz > 0)
		SAY("%g mV peak to peak at %g Hz", stimulus->upset.mv, stimulus->upset.hz);
	else
		SAY("a step of %+g mV", stimulus->upset.mv);
	SAY(" on %s", wires);
	if (stimulus->upset.seconds > 0)
		SAY(" for %g s", stimulus->upset.seconds);
	if (stimulus->upset.residue_mv != 0)
		SAY(", leaving %g mV that fade", stimulus->upset.residue_mv);
}

const char *ecg_stimulus_describe(const struct ecg_stimulus *stimulus,
				  char text[static ECG_STIMULUS_TEXT_SIZE])
{
	char wires[32];

	ecg_wires_describe(stimulus->wires ? stimulus->wires : WIRE(R), wires);
	text[0] = '\0';
	describe_waveform(stimulus, text);
	if (stimulus->pace.mv != 0)
		SAY(", with pacemaker pulses of %g mV and %g ms at %g/min", stimulus->pace.mv,
		    stimulus->pace.ms, stimulus->pace.per_minute);
	if (stimulus->pace.mv != 0 && (stimulus->ecg || stimulus->waveform == ECG_WAVEFORM_SPIKE))
		SAY(", each %g ms before a cycle", 1000 * ECG_PACE_AHEAD_S);

	if (stimulus->waveform == ECG_WAVEFORM_CALIBRATOR)
		return text;
	if (stimulus->wires)
		SAY("; on %s, the other wires to N", wires);
	else if (stimulus->ecg)
		SAY("; on all wires");
	else if (stimulus->mv != 0 || stimulus->pace.mv != 0)
		SAY("; equal in leads I, II and V1 to V6");
	else if (!stimulus->fixture)
		SAY("; every wire to N");

	if (stimulus->offset_mv != 0)
		SAY("; an offset of %+g mV on %s", stimulus->offset_mv,
		    stimulus->common_offset ? "every wire against N" : wires);
	if (stimulus->upset.mv != 0)
		describe_upset(stimulus, wires, text);
	if (stimulus->open)
		SAY("; %s disconnected", ecg_wires_describe(stimulus->open, wires));
	if (stimulus->fixture)
		SAY("; %s", stimulus->fixture);
	return text;
}
