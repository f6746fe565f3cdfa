// SPDX-License-Identifier: MIT
// The structure of an SCP-ECG file (EN 1064:2005, ISO 11073-91064), for its reader and writer.
#pragma once

#include "base/bytes.h"
#include "formats/decoder.h"

#define SCP_FILE_HEADER_SIZE 6
#define SCP_SECTION_HEADER_SIZE 16
#define SCP_POINTER_SIZE 10
#define SCP_MAGIC "SCPECG" // in the header of section 0
#define SCP_VERSION 20

#define SCP_DEFAULT_TABLE 19999 // in place of the number of Huffman tables
#define SCP_UNMEASURED 29999
#define SCP_UTF8 0x37 // as a language support code

enum scp_section {
	SCP_POINTERS,
	SCP_PATIENT,
	SCP_HUFFMAN,
	SCP_LEADS,
	SCP_QRS,
	SCP_REFERENCE_BEAT,
	SCP_RHYTHM,
	SCP_MEASUREMENTS,
	SCP_STATEMENTS,
	SCP_N_STANDARD_SECTIONS = 12,
	SCP_NOTES = SCP_N_STANDARD_SECTIONS, // in the file it is SCP_NOTES_ID
	SCP_N_SECTIONS,
};

#define SCP_NOTES_ID 200 // one of those left to manufacturers
// A note of SCP-ECG alone, "LEAD MICROVOLTS": what was taken off a lead to make it fit.
#define SCP_OFFSET_KEY "offset-uv"

// The fields of section 1.
enum scp_tag {
	SCP_TAG_FAMILY_NAME = 0,
	SCP_TAG_GIVEN_NAME = 1,
	SCP_TAG_ID = 2,
	SCP_TAG_AGE = 4,
	SCP_TAG_BIRTH = 5,
	SCP_TAG_HEIGHT = 6,
	SCP_TAG_WEIGHT = 7,
	SCP_TAG_SEX = 8,
	SCP_TAG_DIAGNOSIS = 13,
	SCP_TAG_DEVICE = 14,
	SCP_TAG_REFERRER = 20,
	SCP_TAG_CONFIRMER = 21,
	SCP_TAG_TECHNICIAN = 22,
	SCP_TAG_DATE = 25,
	SCP_TAG_TIME = 26,
	SCP_TAG_FREE_TEXT = 30,
	SCP_TAG_ZONE = 34,
	SCP_TAG_END = 255,
};

// The first byte of section 8.
enum scp_status { SCP_ORIGINAL, SCP_CONFIRMED, SCP_OVERREAD };

// Places in the device's field.
#define SCP_DEVICE_MODEL 8
#define SCP_DEVICE_MODEL_SIZE 6
#define SCP_DEVICE_LANGUAGE 16
#define SCP_DEVICE_STRINGS 36

// Section 3's flags.
#define SCP_BEAT_SUBTRACTED 0x01
#define SCP_SIMULTANEOUS 0x04

// CRC-CCITT, continued from `crc`, which starts as SCP_CRC_START.
#define SCP_CRC_START 0xffff
uint16_t scp_crc(uint16_t crc, const void *bytes, size_t size);

// Reading. `sections` are without their headers, and empty where absent.
void scp_read_fields(struct ecg_record_info *info, const struct ecg_bytes *sections);
// Adds the pacemaker spikes of section 7 as events.
int scp_read_spikes(struct ecg_decoder *decoder, struct ecg_bytes section, struct ecg_error *error);
// Fills the decoder's tracks and sets the rate.
int scp_read_signal(struct ecg_decoder *decoder, const struct ecg_bytes *sections,
		    struct ecg_error *error);
