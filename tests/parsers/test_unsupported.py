"""A file of settings that relaylint cannot read is a relay that is undetermined, and the advice on it works."""

import pytest

from relaylint import parsers
from support import rio
from support.cli import check, run
from support.project import write_table, zone

REPORT = (
    '<?xml version="1.1" encoding="UTF-8"?>\n<FaultReport>\n<DeviceInfo>\n'
    "<name>装置型号</name>\n<value>PCS-931</value>\n"
    "</DeviceInfo>\n<SettingValue><name>Z1</name><value>4</value></SettingValue>\n</FaultReport>"
)
XRIO = "<XRio><CUSTOM/><RIO><DEVICE_MODEL><Value>7SA522</Value></DEVICE_MODEL>{}</RIO></XRio>"
FILES = [
    ("SEL-T400L", b'FID,"SEL-T400L-R100-V0"\r\n\r\n[1]\r\nCTRW,"400"\r\n'),
    ("GE 760", b"HEADER,GEPM,4,760-P5-G5-S5-HI-A20-R,700\r\n"),
    ("GE 745", b"[DEVICE INFORMATION]\r\nDEVICE=745\r\n[SETPOINT DATA]\r\n0x0091=1\r\n"),
    ("GE L90", b"Order Code: L90-E00\nPhase CT x Primary: 2000 A\n"),
    ("MiCOM P443", b"APP: Courier\r\nTYPE: Setting\r\nMODEL: P44331\r\n\x00\x81\xff\x02"),
    ("PCS-931", REPORT.encode()),
    ("PCS-931", REPORT.encode("gb18030")),
    ("7SA522", XRIO.format("").encode()),
    ("REF615", b"<XRio><CUSTOM><Block><ForeignId>IedIdentifier | REF615 | F1</ForeignId></Block></CUSTOM></XRio>"),
    ("unknown model", b"1LPF\x00\x01\x02\x00\xff"),
    ("unknown model", b'<?xml version="1.0"?>\n<ASPENOLXDB OLRVERSION="15"></ASPENOLXDB>'),
    ("unknown model", b"[ASPEN RELAY DATA]\r\ndelimiter=' '\r\n"),
    ("SEL-311C", b"[TREQUEST]\r\nRELAYTYPE='SEL-311C'\r\n[SEL-311C]\r\n1.0,'1'='Z1P','','6.24'\r\n"),
    ("D60", b"<RSEI><RelayInfo><RelayType>D60</RelayType></RelayInfo></RSEI>"),
    ("SEL", b'{"Settings": [{"Group": "Group 1", "Name": "Z1P", "Value": "6.24"}]}'),
    ("SEL 401", b'{"FID": "SEL-401-R1",%s"Settings": [{"Group": "1", "Name": "A", "Value": 1}]}' % (b" " * 20_000)),
    ("SEL", b"<html><table><tr><th><b>Group</b></th><th>Setting</th><th>Range</th><th>Value</th></tr></table></html>"),
    ("Siemens 7SA87", b"[General.Device]\nType=7SA87\n"),
]


def lay_out(folder, file, config=""):
    write_table(folder / "facilities.csv", [{"file": file, "kv": 230, "rating_a": 1000}])
    (folder / "relaylint.toml").write_text(f'version = 1\nruleset = "prc-023-6"\n{config}')


@pytest.mark.parametrize(("model", "data"), FILES, ids=lambda value: value[:16])
def test_it_is_named_and_an_element_table_can_take_its_place(tmp_path, model, data):
    (tmp_path / "relay.dat").write_bytes(data)
    lay_out(tmp_path, "relay.dat")
    result = check(tmp_path)
    assert [(one["model"], one["verdict"]) for one in result["relays"]] == [(model, "undetermined")]
    assert [one["rule"] for one in result["findings"]] == ["unsupported-model"]
    assert "Answer `no`" in " ".join(run(tmp_path, "check").stdout.split())
    write_table(tmp_path / "panel.csv", [zone(20)])
    lay_out(tmp_path, "panel.csv", 'exclude = ["relay.dat"]')
    assert run(tmp_path, "check").exit_code == 0


def test_rio_is_advised_only_where_the_test_object_has_zones(tmp_path):
    (tmp_path / "relay.xrio").write_text(XRIO.format('<DISTANCE Type="RIOBlock"/>'))
    lay_out(tmp_path, "relay.xrio")
    assert "as a .rio file" in run(tmp_path, "check").stdout
    export = rio.write(tmp_path, rio.distance(rio.zone(rio.mho(4))))
    lay_out(tmp_path, export.name, 'exclude = ["relay.xrio"]')
    assert run(tmp_path, "check").exit_code == 0


@pytest.mark.parametrize("text", ["app: courier\ntype: service\n", "[Device Information]\nname=x\n", "<FaultReport/>"])
def test_other_files_are_passed_over(tmp_path, text):
    (tmp_path / "notes.txt").write_text(text)
    assert not parsers.is_export(tmp_path / "notes.txt")
