"""Has mypy check placements and methods that are written out. List it in mypy's `plugins`.

No annotation can refuse "wiast" and still take a variable of type `str`, as the first is a `str`
too. This leaves `str` out of a parameter's union wherever the argument is a literal.
"""

from collections.abc import Callable

from mypy.nodes import ARG_POS, CallExpr, StrExpr
from mypy.plugin import FunctionSigContext, Plugin
from mypy.types import (
    FunctionLike,
    Instance,
    LiteralType,
    Type,
    UnionType,
    flatten_nested_unions,
    get_proper_types,
)


def _without_str(declared: Type) -> Type:
    items = get_proper_types(flatten_nested_unions([declared]))
    if not any(isinstance(item, LiteralType) and isinstance(item.value, str) for item in items):
        return declared
    return UnionType.make_union(
        [i for i in items if not (isinstance(i, Instance) and i.type.fullname == "builtins.str")]
    )


def _strict_for_literals(context: FunctionSigContext) -> FunctionLike:
    signature, call = context.default_signature.with_unpacked_kwargs(), context.context
    if not isinstance(call, CallExpr):
        return signature
    types = list(signature.arg_types)
    for position, argument in enumerate(call.args):
        formal = (
            signature.argument_by_position(position)
            if call.arg_kinds[position] == ARG_POS
            else signature.argument_by_name(call.arg_names[position])
        )
        if isinstance(argument, StrExpr) and formal and formal.name:
            types[signature.arg_names.index(formal.name)] = _without_str(formal.typ)
    return signature.copy_modified(arg_types=types)


class _LiteralNames(Plugin):
    def get_function_signature_hook(
        self, fullname: str
    ) -> Callable[[FunctionSigContext], FunctionLike] | None:
        return _strict_for_literals if fullname.startswith("odograph.") else None


def plugin(version: str) -> type[Plugin]:
    return _LiteralNames
