using Testbed.Bench;

// The catalogue: a line for each model, board, radio and procedure.
[assembly: Listed(typeof(RisModel))]
[assembly: Listed(typeof(BdRisModel))]
[assembly: Listed(typeof(HrisModel))]
[assembly: Listed(typeof(MultiuserModel))]
[assembly: Listed(typeof(MultipathModel))]

[assembly: Listed(typeof(NativeRig))]
[assembly: Listed(typeof(OpenSourceRisRig))]
[assembly: Listed(typeof(ShiftRegisterRig))]
[assembly: Listed(typeof(ExpanderRig))]
[assembly: Listed(typeof(VaractorRig))]
[assembly: Listed(typeof(ProfileRig))]
[assembly: Listed(typeof(ProcessRig))]

[assembly: Listed(typeof(SimulatedRadioDriver))]
[assembly: Listed(typeof(ReplayDriver))]
[assembly: Listed(typeof(SoapyDriver))]
[assembly: Listed(typeof(ZmqDriver))]
[assembly: Listed(typeof(ScpiDriver))]
[assembly: Listed(typeof(MeterDriver))]
[assembly: Listed(typeof(ProcessDriver))]

[assembly: Listed(typeof(RunJob))]
[assembly: Listed(typeof(MeasurementJob))]
[assembly: Listed(typeof(CalibrationJob))]
[assembly: Listed(typeof(OptimizationJob))]
[assembly: Listed(typeof(CodebookJob))]
[assembly: Listed(typeof(DoctorJob))]
[assembly: Listed(typeof(SweepJob))]
[assembly: Listed(typeof(LeaseJob))]
