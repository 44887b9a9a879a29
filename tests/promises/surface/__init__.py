"""What a release must go on offering, read from the code. docs/compatibility.md says how it is used."""

import typing

import typer
from starlette.routing import WebSocketRoute

import gridgavel
import gridgavel.plugins
from gridgavel.cli import app
from gridgavel.console.experiment import Experiment
from gridgavel.formats.importers.system_file import SystemFile
from gridgavel.simulation.costs import accounts_of
from gridgavel.study.cases import CASES
from gridgavel.study.file import Seat, StudyFile
from gridgavel.sweeps.grid import SweepBlock
from gridgavel_auctioneer.markets import MARKETS
from gridgavel_auctioneer.routes import routes_alone
from gridgavel_bidder.strategies import STRATEGIES
from gridgavel_shared.prices.fitted import FittedMarket
from gridgavel_shared.protocol.envelope import ErrorReply, Receipt, ResultMessage
from gridgavel_shared.wire import STATUSES
from tests.promises.surface.outputs import outputs
from tests.promises.surface.python import names_in
from tests.promises.surface.schemas import keys_of
from tests.promises.surface.snapshots import REQUIRED, default_of, gather

_ANY_MARKETS = {"#/components/schemas/AnyBid", "#/components/schemas/AnyMessage"}


def python():
    yield from names_in(gridgavel, gridgavel.plugins)


def commands(command=None, path=("gridgavel",)):
    command = command or typer.main.get_command(app)
    yield path, set()
    arguments = [each for each in command.params if each.param_type_name == "argument"]
    for each in command.params:
        traits = {REQUIRED} if each.required else default_of(each.default)
        traits |= set(_choices(each.type_descriptor.annotation))
        traits |= {"repeatable"} if each.multiple or each.nargs == -1 else set()
        traits |= {f"${each.envvar}"} if each.envvar else set()
        if each in arguments:
            yield (*path, f"argument-{arguments.index(each) + 1}"), traits
        elif not each.hidden:
            for flag in (*each.opts, *each.secondary_opts):
                yield (*path, flag), traits | {"switch" if each.is_flag else "takes-a-value"}
    for name, below in getattr(command, "commands", {}).items():
        yield from commands(below, (*path, name))


def _choices(annotation):
    if isinstance(annotation, str):
        yield f'"{annotation}"'
    for each in typing.get_args(annotation):
        yield from _choices(each)


def routes(application=None):
    application = application or routes_alone()
    document = application.openapi()
    for route in _routes_of(application):
        methods = ["WEBSOCKET"] if isinstance(route, WebSocketRoute) else route.methods
        yield from (((route.path, method), set()) for method in methods)
    for address, operations in document["paths"].items():
        for method, operation in operations.items():
            path = (address, method.upper())
            for each in operation.get("parameters", ()):
                name = f"{each['in']}:{each['name']}"
                yield (*path, name), {REQUIRED} if each.get("required") else set()
                yield from keys_of((*path, name), each["schema"], document)
            if body := operation.get("requestBody"):
                yield (*path, "body"), {REQUIRED} if body.get("required") else set()
                yield from _content((*path, "body"), body, document, is_sent_by_us=False)
            for status, reply in operation["responses"].items():
                if status.startswith("2"):
                    yield from _content((*path, status), reply, document, is_sent_by_us=True)


def _routes_of(router):
    for route in router.routes:
        included = getattr(route, "original_router", None)
        yield from _routes_of(included) if included else [route]


def _content(path, message, document, *, is_sent_by_us):
    yield path, set(message.get("content", ()))
    schema = message.get("content", {}).get("application/json", {}).get("schema", {})
    if schema.get("$ref") not in _ANY_MARKETS:  # which `protocol` has
        yield from keys_of(path, schema, document, is_sent_by_us=is_sent_by_us)


def protocol():
    for name, model in {"result": ResultMessage, "receipt": Receipt, "error": ErrorReply}.items():
        yield from keys_of((name,), model.model_json_schema(), is_sent_by_us=True)
    yield from ((("error-code", code), {status}) for code, status in STATUSES.items())
    for name, market in _built_in(MARKETS):
        announcement = market.announcement_model.model_json_schema()
        yield from keys_of((name, "announcement"), announcement, is_sent_by_us=True)
        yield from keys_of((name, "bid"), market.bid_model.model_json_schema())


def studies():
    models = {
        ("study",): StudyFile,
        ("seat",): Seat,
        ("experiment",): Experiment,
        ("sweep",): SweepBlock,
        ("system-file",): SystemFile,
        ("fitted-file",): FittedMarket,
    }
    for name, market in _built_in(MARKETS):
        models[name, "market"], models[name, "seat"] = market.rules_model, market.terms_model
    models |= {(name, "brief"): accounts_of(name).costs_model for name, _ in _built_in(MARKETS)}
    models |= {("strategy", name): strategy.params_model for name, strategy in _built_in(STRATEGIES)}
    for path, model in models.items():
        yield from keys_of(path, model.model_json_schema())
    yield from ((("case", case.name), set()) for case in gridgavel.list_cases())
    yield from ((("entry-point-group", each.group), set()) for each in (MARKETS, STRATEGIES, CASES))


def _built_in(registry):
    return [(name, registry.get(name)) for name in registry.built_in]


SURFACES = {each.__name__: each for each in (python, commands, routes, protocol, studies, outputs)}


def today(name):
    return gather(SURFACES[name]())
