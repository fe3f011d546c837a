namespace Testbed.Tests.Devices;

public sealed class UsrpFlowgraphTests
{
    [NeedsFact("python:gnuradio")]
    public void Two_antennas_send_after_every_pause_on_a_USRP_without_a_second_pulse()
    {
        string mock = Repository.PathTo("tests", "Testbed.Tests.Devices", "Zmq", "usrp_mock.py");
        Assert.Equal("60000 0", Tool.Run(Tool.PythonPath, [mock, Repository.PathTo("flowgraphs")]).Expect(0).Output.Trim());
    }
}
