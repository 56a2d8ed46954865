"""Emitting machine code for a plugin's function: Numba's own, unless Python would differ."""

import operator
from typing import Any

from numba import types
from numba.core import ir, lowering

from arena._engine import arithmetic, arrays, calls
from arena._engine.sites import Site, Value, is_scalar
from arena._engine.stores import held_by, narrow_results
from arena._engine.unbound import require_bound


class FaithfulLowering(lowering.Lower):  # type: ignore[misc]
    def init(self) -> None:
        super().init()
        self._narrow = narrow_results(self.func_ir, self.fndesc.typemap)

    @property
    def _site(self) -> Site:
        return Site(self.context, self.builder, self.loc)

    def _value(self, variable: Any) -> Value:
        value = Value(self.typeof(variable.name), self.loadvar(variable.name))
        kind = types.unliteral(getattr(value.kind, "type", value.kind))  # None raises here
        plain = is_scalar(kind) or isinstance(kind, types.Array)
        return Value(kind, self._site.cast(value, kind)) if plain else value

    def lower_inst(self, inst: Any) -> Any:
        if isinstance(inst, ir.SetAttr | ir.SetItem | ir.StaticSetItem):
            held = held_by(inst, self.fndesc.typemap)
            if is_scalar(held) and is_scalar(types.unliteral(self.typeof(inst.value.name))):
                arithmetic.check_fits(self._site, self._value(inst.value), held, "an assignment")
        super().lower_inst(inst)
        is_operation = isinstance(inst, ir.Assign) and isinstance(inst.value, ir.Expr)
        if is_operation and inst.target.name in self._narrow:
            kind = self._narrow[inst.target.name]
            for variable in (inst.target, *inst.value.list_vars()):
                if isinstance(self.typeof(variable.name), types.Integer):
                    arithmetic.check_fits(self._site, self._value(variable), kind, "arithmetic")

    def lower_expr(self, resty: Any, expr: Any) -> Any:
        if expr.op == "getiter" and isinstance(self.typeof(expr.value.name), types.Set):
            self._site.refuse("the order of a set differs in compiled code")
        if expr.op == "unary" and expr.fn is not operator.not_:
            value = self._value(expr.value)
            if is_scalar(value.kind):
                arithmetic.check_unary(self._site, expr.fn, value)
            elif isinstance(value.kind, types.Array):
                return arrays.operate(
                    self._site, expr.fn, [value], resty, lambda: self._numbas_expr(resty, expr)
                )
        return self._numbas_expr(resty, expr)

    def _numbas_expr(self, resty: Any, expr: Any) -> Any:
        return super().lower_expr(resty, expr)

    def lower_binop(self, resty: Any, expr: Any, op: Any) -> Any:
        site, returns = self._site, self.fndesc.calltypes[expr].return_type

        def numbas() -> Any:
            return lowering.Lower.lower_binop(self, returns, expr, op)

        if op in (operator.is_, operator.is_not):
            if not any(self.typeof(v.name) == types.none for v in (expr.lhs, expr.rhs)):
                site.refuse("`is` compares values in compiled code; keep it for None")
            return super().lower_binop(resty, expr, op)
        if op in (operator.eq, operator.ne) and any(
            isinstance(self.typeof(v.name), types.Optional) for v in (expr.lhs, expr.rhs)
        ):
            return super().lower_binop(resty, expr, op)
        left, right = self._value(expr.lhs), self._value(expr.rhs)
        kinds = left.kind, right.kind
        if is_scalar(left.kind) and is_scalar(right.kind):
            result = arithmetic.binary(site, op, left, right, returns, numbas)
        elif any(isinstance(kind, types.Complex) for kind in kinds):
            site.refuse("complex numbers round otherwise in compiled code")
        elif any(isinstance(kind, types.Array) for kind in kinds):
            result = arrays.operate(site, op, (left, right), returns, numbas)
        else:
            result = numbas()
        return site.cast(Value(returns, result), resty)

    def lower_call(self, resty: Any, expr: Any) -> Any:
        callee, returns = self.typeof(expr.func.name), self.fndesc.calltypes[expr].return_type
        owner = callee.this if isinstance(callee, types.BoundFunction) else None
        function = callee.typing_key if isinstance(callee, types.Function) else None
        is_plugins = isinstance(owner, types.StructRef) or calls.is_plugins(function)
        if isinstance(callee, types.NumberClass):
            for argument in expr.args:
                if is_scalar((value := self._value(argument)).kind):
                    arithmetic.check_fits(self._site, value, returns, "a conversion")
        if isinstance(callee, types.Dispatcher) and "<locals>" in callee.dispatcher.__qualname__:
            self._site.refuse("a nested function can be called only where it is defined")
        if is_plugins or (owner is None and function is None):
            return super().lower_call(resty, expr)
        if expr.vararg is not None:
            self._site.refuse("*arguments can go only to a plugin's own functions")
        values = [self._value(v) for v in (*expr.args, *dict(expr.kws).values())]
        if function is require_bound:
            problem = "a variable is read before it is assigned"
            self._site.give_up_if(self.builder.not_(values[0].code), problem)
            return self.context.get_dummy_value()
        if owner is not None:
            values.insert(0, Value(owner, self.loadvar(expr.func.name)))
        call = calls.Call(
            self._site,
            values,
            tuple(dict(expr.kws)),
            returns,
            lambda: lowering.Lower.lower_call(self, returns, expr),
        )
        if owner is None:
            result = calls.call_function(call, function)
        else:
            result = calls.call_method(call, self._method_name(expr.func))
        return self._site.cast(Value(returns, result), resty)

    def _method_name(self, variable: Any) -> str:
        blocks = self.func_ir.blocks.values()
        value = next(
            filter(None, (b.find_variable_assignment(variable.name) for b in blocks))
        ).value
        return self._method_name(value) if isinstance(value, ir.Var) else str(value.attr)
