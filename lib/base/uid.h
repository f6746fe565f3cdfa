// SPDX-License-Identifier: MIT
// Identifiers that are unique in the world, as UUIDs and as the dotted numbers of DICOM and HL7.
#pragma once

#include "base/error.h"

#define ECG_UUID_SIZE 16
#define ECG_UID_SIZE 65 // DICOM PS3.5 9.1

// A random UUID (RFC 4122 4.4).
int ecg_uuid_make(uint8_t uuid[static ECG_UUID_SIZE], struct ecg_error *error);

// "2.25." and a random UUID as one number (ITU-T X.667).
int ecg_uid_make(char uid[static ECG_UID_SIZE], struct ecg_error *error);

// The same of a UUID that is at hand.
void ecg_uid_from_bytes(const uint8_t uuid[static ECG_UUID_SIZE], char uid[static ECG_UID_SIZE]);

// Replaces `uid` with another that depends on nothing but it and `purpose`. "" stays "".
void ecg_uid_derive(char uid[static ECG_UID_SIZE], const char *purpose);

// Numbers without leading zeros, joined by dots, in at most 64 characters.
bool ecg_uid_is_valid(const char *text);
