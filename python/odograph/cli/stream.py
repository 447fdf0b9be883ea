"""`odograph stream`"""

import argparse
import hashlib
import os
import signal
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from odograph._analysis.tracker import Tracker
from odograph._core import InputError
from odograph._types.options import as_profile
from odograph.cli import _flags
from odograph.cli._replacing import PROFILE, check_replaceable
from odograph.cli._stream_output import StreamOutput
from odograph.formats._hints import Hints
from odograph.live._device import Settings
from odograph.live._gateway import Gateway
from odograph.live._intake import Intake
from odograph.live._layout import Reading, check_columns
from odograph.live._limits import Limits
from odograph.live._profile_keeper import ProfileKeeper
from odograph.live._store import Store
from odograph.live.decoders.decoder import Form
from odograph.live.decoders.frames import FrameFormat
from odograph.live.links._address import Address
from odograph.live.links._link import Link
from odograph.live.links.iio import IioLink
from odograph.live.links.port import PortLink
from odograph.live.links.udp import UdpLink

if TYPE_CHECKING:
    from odograph.live.links.mqtt import MqttSink

_IIO_STARTS = ("iio:", "/dev/iio:")


def add_parser(subparsers: _flags.Subparsers) -> None:
    parser = _flags.add_command(
        subparsers,
        "stream",
        run,
        "follow walks live: samples in, one JSON line per step out",
        "sensor-logger | odograph stream --placement foot --rate 100",
        "odograph stream /dev/ttyUSB0 --baud 115200 --reconnect --placement waist --acc-unit g",
        "odograph stream iio:device0 --rate 100 --placement foot --state state/",
        "odograph stream http://127.0.0.1:8000 --placement pocket --phone android",
        "odograph stream 'mqtt://127.0.0.1/imu/#' --placement waist --publish mqtt://127.0.0.1/steps",
    )
    parser.add_argument(
        "source",
        nargs="?",
        default="-",
        metavar="SOURCE",
        help="a serial device or a file, iio:device0, or an address: udp://HOST:PORT, "
        "http://HOST:PORT, mqtt://HOST/TOPIC or mqtts://HOST/TOPIC (default: standard input)",
    )
    _add_link_flags(parser)
    _add_output_flags(parser)
    _flags.add_analysis_flags(parser, live=True)
    _flags.add_origin_flag(parser)
    _flags.add_reader_flags(parser, gps=False)
    _add_network_flags(parser)


def _add_link_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the source").add_argument
    add("--baud", type=int, metavar="N", help="of a serial device (default: as it is set)")
    add("--reconnect", action="store_true", help="wait for a device that is absent or unplugged")
    add("--frame", metavar="FORMAT", help="binary frames, as Python's struct has it: '<I6h'")
    add("--sync", metavar="HEX", help="the bytes before each frame, such as aa55")
    add(
        "--phone",
        choices=("android", "ios"),
        help="whose sign Sensor Logger sends; with standardised units it is android",
    )
    add(
        "--silence",
        type=_flags.number,
        default=3.0,
        metavar="S",
        help="after which a device's last steps are written; 0 never (default: %(default)g)",
    )


def _add_output_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("what is kept and sent").add_argument
    add("--state", metavar="DIR", help="keep each device's state here, and go on from it")
    add(
        "--state-every",
        type=_flags.positive,
        default=5.0,
        metavar="S",
        help="seconds from save to save (default: %(default)g)",
    )
    add(
        "--save-profile", metavar="FILE", help="keep the GPS calibration; may be the --profile file"
    )
    add("--publish", metavar="ADDRESS", help="also send each line to mqtt://HOST/TOPIC/DEVICE")
    add("--heartbeat", type=_flags.positive, metavar="S", help="write the totals so often")


def _add_network_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group(
        "on a network",
        "Secrets come from the environment: ODOGRAPH_TOKEN for HTTP, and ODOGRAPH_MQTT_USERNAME "
        "and ODOGRAPH_MQTT_PASSWORD.",
    ).add_argument
    add("--allow-remote-udp", action="store_true", help="listen for UDP off loopback")
    add("--mqtt-ca", metavar="FILE", help="the broker's CA, for mqtts:// (default: the system's)")
    add("--mqtt-cert", metavar="FILE", help="this client's certificate")
    add("--mqtt-key", metavar="FILE", help="its key, if that is a file of its own")
    for flag, kind, default, unit, meaning in (
        ("--max-devices", _flags.count, Limits.max_devices, "N", "at one time"),
        ("--max-body", _flags.count, Limits.max_body_bytes, "BYTES", "of one message"),
        ("--max-rate", _flags.positive, Limits.max_rows_per_s, "ROWS", "a second, of one device"),
        ("--idle", _flags.positive, Limits.idle_s, "S", "of silence, after which one is evicted"),
    ):
        add(
            flag,
            type=kind,
            default=default,
            metavar=unit,
            help=f"{meaning} (default: {default:.0f})",
        )


def run(args: argparse.Namespace) -> int:
    _check_usage(args)
    hints = Hints.checked(**_flags.reader_hints(args))
    if hints.columns:
        check_columns(hints.columns)
    form = Form(hints.columns, FrameFormat.checked(args.frame, args.sync) if args.frame else None)
    link, sink = _links(args)
    if args.source.startswith(_IIO_STARTS):  # The rate is asked of the chip, which tells its own.
        hints = replace(hints, rate_hz=None)
    settings = _settings(args, hints)
    with ExitStack() as stack:
        store = Store(args.state) if args.state else None
        if store:
            stack.callback(store.close)
        limits = Limits(args.max_devices, args.max_body, args.max_rate, args.idle)
        intake = Intake(form, limits, hints.device, store.headers() if store else {})
        gateway = Gateway(
            link, intake, settings, store, StreamOutput(sink.publish if sink else None)
        )
        for number in (signal.SIGINT, signal.SIGTERM):
            stack.callback(signal.signal, number, signal.signal(number, gateway.ask_to_stop))
        stack.callback(gateway.report)
        if sink:
            sink.start(intake)
            stack.callback(sink.stop)
        gateway.run(args.heartbeat)
    return 0


def _check_usage(args: argparse.Namespace) -> None:
    is_port = "://" not in args.source and not args.source.startswith(_IIO_STARTS)
    has_tls = any(url.lower().startswith("mqtts:") for url in (args.source, args.publish or ""))
    for is_wrong, text in (
        (
            not args.placement and not args.profile,
            "give --placement, or a --profile, which has one",
        ),
        (args.baud and not is_port, "--baud is for a serial device"),
        (args.sync and not args.frame, "--sync needs --frame"),
        (args.mqtt_key and not args.mqtt_cert, "--mqtt-key needs --mqtt-cert"),
        ((args.mqtt_ca or args.mqtt_cert) and not has_tls, "for TLS, start the address mqtts://"),
        (args.silence < 0, "--silence is below zero"),
    ):
        if is_wrong:
            args.usage_error(text)


def _settings(args: argparse.Namespace, hints: Hints) -> Settings:
    source = "/dev/stdin" if args.source == "-" else args.source
    inputs = [] if "://" in source else [source]
    check_replaceable({"--save-profile": (args.save_profile, PROFILE)}, inputs)
    paths = [os.path.realpath(path) for path in (args.profile, args.save_profile) if path]
    is_learned = len(paths) == 2 and paths[0] == paths[1]
    if is_learned and not Path(args.profile).exists():
        # A service names one file for both, and at its first start there is none yet.
        if not args.placement:
            raise InputError(f"the profile {args.profile} does not exist yet: give --placement")
        args.profile = None
    given = _flags.analysis_options(args)
    options: dict[str, Any] = given | {"profile": as_profile(args.profile), "start": args.origin}
    Tracker(rate_hz=args.rate_hz or 100.0, **options)  # A wrong option shows before any row comes.
    given |= {"origin": args.origin, "profile": None, "param": given.pop("params")}
    if args.profile and not is_learned:
        given["profile"] = hashlib.sha256(Path(args.profile).read_bytes()).hexdigest()
    flags = {"--" + name.removesuffix("_m").replace("_", "-"): given[name] for name in given}
    keeper = ProfileKeeper(args.save_profile) if args.save_profile else None
    return Settings(
        Reading(hints, args.phone), options, flags, keeper, args.silence, args.state_every
    )


def _links(args: argparse.Namespace) -> tuple[Link, "MqttSink | None"]:
    """HTTP and MQTT are imported only if they are used, so that the command starts quickly."""
    output = Address.parsed(args.publish) if args.publish else None
    address = Address.parsed(args.source) if "://" in args.source else None
    sink = None
    if output or (address and address.scheme.startswith("mqtt")):
        from odograph.live.links.mqtt import MqttLink, MqttSink, TlsFiles

        tls = TlsFiles(args.mqtt_ca, args.mqtt_cert, args.mqtt_key)
        sink = MqttSink(output, tls) if output else None
        if address and address.scheme.startswith("mqtt"):
            return MqttLink(address, tls, args.state, output), sink
    if address and address.scheme == "http":
        from odograph.live.links.http import HttpLink

        return HttpLink(address), sink
    if address:
        return UdpLink(address, allow_remote=args.allow_remote_udp), sink
    if args.source.startswith(_IIO_STARTS):
        names = [name.rpartition("iio:")[2] for name in args.source.split(",")]
        return IioLink(names, args.rate_hz, reconnect=args.reconnect), sink
    return PortLink(args.source, args.baud, reconnect=args.reconnect), sink
