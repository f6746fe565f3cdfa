<!DOCTYPE node PUBLIC "-//freedesktop//DTD D-BUS Object Introspection 1.0//EN"
  "http://www.freedesktop.org/standards/dbus/1.0/introspect.dtd">
<!-- SPDX-License-Identifier: MIT -->
<!-- The service org.ecgd.Ecg1. docs/dbus.md describes every member. -->
<node name="/org/ecgd/Ecg1">
  <interface name="org.ecgd.Ecg1">
    <method name="Start"/>
    <method name="Stop"/>
    <method name="Configure">
      <arg name="settings" type="a{ss}" direction="in"/>
    </method>
    <method name="Settle"/>
    <method name="Calibrate">
      <arg name="seconds" type="u" direction="in"/>
    </method>
    <method name="Mark"/>
    <method name="SetScenario">
      <arg name="scenario" type="s" direction="in"/>
    </method>
    <method name="RunSelfTest">
      <arg name="results" type="a{sv}" direction="out"/>
    </method>
    <method name="OpenStream">
      <arg name="ring" type="h" direction="out"/>
      <arg name="wake" type="h" direction="out"/>
    </method>

    <signal name="Beat">
      <arg name="time_ns" type="x"/>
      <arg name="class" type="s"/>
      <arg name="rr_ms" type="d"/>
      <arg name="heart_rate_bpm" type="d"/>
    </signal>
    <signal name="Episode">
      <arg name="time_ns" type="x"/>
      <arg name="episode" type="s"/>
      <arg name="started" type="b"/>
    </signal>
    <signal name="Gap">
      <arg name="time_ns" type="x"/>
      <arg name="length_ms" type="d"/>
      <arg name="estimated" type="b"/>
    </signal>
    <signal name="Key">
      <arg name="name" type="s"/>
    </signal>
    <signal name="KeyFailed">
      <arg name="name" type="s"/>
      <arg name="reason" type="s"/>
    </signal>

    <property name="Version" type="s" access="read"/>
    <property name="Checksum" type="s" access="read"/>
    <property name="State" type="s" access="read"/>
    <property name="StateDetail" type="s" access="read"/>
    <property name="Source" type="s" access="read"/>
    <property name="Device" type="s" access="read"/>
    <property name="Origin" type="s" access="read"/>
    <property name="Lacks" type="s" access="read"/>
    <property name="Scenario" type="s" access="read"/>
    <property name="Scenarios" type="as" access="read"/>
    <property name="InputRate" type="d" access="read"/>
    <property name="TrueRate" type="d" access="read"/>
    <property name="FrameRate" type="d" access="read"/>
    <property name="DelayMs" type="d" access="read"/>
    <property name="Leads" type="as" access="read"/>
    <property name="Electrodes" type="a{ss}" access="read"/>
    <property name="LeadStates" type="a{ss}" access="read"/>
    <property name="HumUv" type="a{sd}" access="read"/>
    <property name="NoiseUv" type="a{sd}" access="read"/>
    <property name="StUv" type="a{sd}" access="read"/>
    <property name="HeartRate" type="d" access="read"/>
    <property name="Episodes" type="as" access="read"/>
    <property name="CannotAnalyse" type="s" access="read"/>
    <property name="SignalQuality" type="d" access="read"/>
    <property name="LeadQuality" type="a{sd}" access="read"/>
    <property name="Diagnostic" type="b" access="read"/>
    <property name="FilterNotice" type="s" access="read"/>
    <property name="Calibrating" type="b" access="read"/>
    <property name="SelfTest" type="s" access="read"/>
    <property name="Capturing" type="s" access="read"/>
    <property name="StorageError" type="s" access="read"/>
    <property name="StorageNotice" type="s" access="read"/>
    <property name="RealTime" type="b" access="read"/>
    <property name="MemoryLocked" type="b" access="read"/>
    <property name="Counters" type="a{st}" access="read"/>
    <property name="Highpass" type="s" access="readwrite"/>
    <property name="Lowpass" type="s" access="readwrite"/>
    <property name="Mains" type="s" access="readwrite"/>
    <property name="LeadSystem" type="s" access="readwrite"/>
    <property name="ChestLeads" type="s" access="readwrite"/>
    <property name="Labels" type="s" access="readwrite"/>
    <property name="OutputRate" type="u" access="readwrite"/>
    <property name="PaceDetection" type="b" access="readwrite"/>
    <property name="StPointMs" type="u" access="readwrite"/>
    <property name="AsystoleMs" type="u" access="readwrite"/>
    <property name="PauseMs" type="u" access="readwrite"/>
    <property name="BradycardiaBpm" type="u" access="readwrite"/>
    <property name="TachycardiaBpm" type="u" access="readwrite"/>
    <property name="VtRateBpm" type="u" access="readwrite"/>
    <property name="VtBeats" type="u" access="readwrite"/>
  </interface>
  <interface name="org.ecgd.Ecg1.Records">
    <method name="SetPatient">
      <arg name="patient" type="a{ss}" direction="in"/>
    </method>
    <method name="GetPatient">
      <arg name="patient" type="a{ss}" direction="out"/>
    </method>
    <method name="Take">
      <arg name="kind" type="s" direction="in"/>
      <arg name="seconds" type="u" direction="in"/>
      <arg name="id" type="t" direction="out"/>
    </method>
    <method name="Finish"/>
    <method name="List">
      <arg name="search" type="s" direction="in"/>
      <arg name="offset" type="u" direction="in"/>
      <arg name="most" type="u" direction="in"/>
      <arg name="records" type="aa{ss}" direction="out"/>
    </method>
    <method name="Fetch">
      <arg name="id" type="t" direction="in"/>
      <arg name="fields" type="a{ss}" direction="out"/>
      <arg name="analysis" type="s" direction="out"/>
      <arg name="events" type="a(xqqudddd)" direction="out"/>
    </method>
    <method name="ReadFrames">
      <arg name="id" type="t" direction="in"/>
      <arg name="first" type="t" direction="in"/>
      <arg name="most" type="u" direction="in"/>
      <arg name="n_leads" type="u" direction="out"/>
      <arg name="uv" type="ay" direction="out"/>
      <arg name="flags" type="ay" direction="out"/>
      <arg name="respiration" type="ay" direction="out"/>
    </method>
    <method name="Amend">
      <arg name="id" type="t" direction="in"/>
      <arg name="changes" type="a{ss}" direction="in"/>
    </method>
    <method name="EditReading">
      <arg name="id" type="t" direction="in"/>
      <arg name="revision" type="u" direction="in"/>
      <arg name="changes" type="a{ss}" direction="in"/>
    </method>
    <method name="Confirm">
      <arg name="id" type="t" direction="in"/>
      <arg name="revision" type="u" direction="in"/>
      <arg name="physician" type="s" direction="in"/>
    </method>
    <method name="NoteExport">
      <arg name="id" type="t" direction="in"/>
      <arg name="what" type="s" direction="in"/>
    </method>
    <method name="History">
      <arg name="id" type="t" direction="in"/>
      <arg name="offset" type="u" direction="in"/>
      <arg name="most" type="u" direction="in"/>
      <arg name="entries" type="aa{ss}" direction="out"/>
    </method>
    <method name="Backup">
      <arg name="file" type="h" direction="in"/>
    </method>
    <method name="Restore">
      <arg name="file" type="h" direction="in"/>
      <arg name="counts" type="a{su}" direction="out"/>
    </method>
    <method name="Delete">
      <arg name="id" type="t" direction="in"/>
    </method>

    <signal name="PatientChanged"/>
    <signal name="Stored">
      <arg name="id" type="t"/>
      <arg name="kind" type="s"/>
    </signal>
    <signal name="Failed">
      <arg name="id" type="t"/>
      <arg name="reason" type="s"/>
    </signal>
    <signal name="Amended">
      <arg name="id" type="t"/>
    </signal>
    <signal name="Restored"/>
    <signal name="Deleted">
      <arg name="id" type="t"/>
    </signal>
  </interface>
  <interface name="org.ecgd.Ecg1.Examination">
    <method name="End"/>
    <method name="BeginEmergency"/>
    <method name="ConfirmPatient"/>
    <method name="RecallPatient">
      <arg name="id" type="s" direction="in"/>
      <arg name="patient" type="a{ss}" direction="out"/>
    </method>
    <method name="OverrulePatient">
      <arg name="patient" type="a{ss}" direction="in"/>
    </method>
    <method name="NamePatient">
      <arg name="examination" type="s" direction="in"/>
      <arg name="overrule" type="b" direction="in"/>
      <arg name="patient" type="a{ss}" direction="in"/>
      <arg name="n_records" type="t" direction="out"/>
    </method>

    <signal name="ExaminationBegan">
      <arg name="time_ns" type="x"/>
    </signal>

    <property name="Examination" type="s" access="read"/>
    <property name="ExaminationStartNs" type="x" access="read"/>
    <property name="Identity" type="s" access="read"/>
    <property name="IdentityDoubt" type="s" access="read"/>
    <property name="ClockError" type="s" access="read"/>
    <property name="ChangedSettings" type="as" access="read"/>
  </interface>
  <interface name="org.ecgd.Ecg1.Exercise">
    <method name="Begin">
      <arg name="protocol" type="s" direction="in"/>
      <arg name="id" type="t" direction="out"/>
    </method>
    <method name="Next"/>
    <method name="Hold">
      <arg name="hold" type="b" direction="in"/>
    </method>
    <method name="Recover"/>
    <method name="End"/>
    <method name="SetLoad">
      <arg name="watts" type="d" direction="in"/>
      <arg name="speed_kmh" type="d" direction="in"/>
      <arg name="grade_percent" type="d" direction="in"/>
    </method>
    <method name="EnterPressure">
      <arg name="systolic_mmhg" type="u" direction="in"/>
      <arg name="diastolic_mmhg" type="u" direction="in"/>
    </method>

    <property name="Protocols" type="as" access="read"/>
    <property name="Protocol" type="s" access="read"/>
    <property name="ProtocolTitle" type="s" access="read"/>
    <property name="Phase" type="s" access="read"/>
    <property name="Stage" type="u" access="read"/>
    <property name="StageCount" type="u" access="read"/>
    <property name="StageSeconds" type="d" access="read"/>
    <property name="StageLengthSeconds" type="d" access="read"/>
    <property name="ExerciseSeconds" type="d" access="read"/>
    <property name="Held" type="b" access="read"/>
    <property name="LoadWatts" type="d" access="read"/>
    <property name="SpeedKmh" type="d" access="read"/>
    <property name="GradePercent" type="d" access="read"/>
    <property name="SystolicMmHg" type="d" access="read"/>
    <property name="DiastolicMmHg" type="d" access="read"/>
  </interface>
</node>
