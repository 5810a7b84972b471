"""What all kinds of component share: a name, options and a spec string."""

import abc
import inspect
from collections.abc import Callable
from typing import Any, ClassVar, Self, cast

import attrs

from rankcore._spec import format_value


class Component(abc.ABC):
    """A frozen attrs class with a name; its fields are its options.

    Attributes
    ----------
    name : str
        The name in spec strings, in plans and on the command line.
    kind : str
        ``"score"``, ``"design"``, ``"statistic"``, ``"estimator"``, ``"scatter"``,
        ``"density"``, ``"method"`` or ``"adjustment"``. The base class of each kind sets it.
    """

    __slots__ = ()

    name: ClassVar[str]
    kind: ClassVar[str]
    _resolver: ClassVar[Callable[[str, object], "Component"]]  # The registry puts itself here.

    @classmethod
    def resolve(cls, spec: object) -> Self:
        """Return the component of this kind that an instance, a name or a spec string stands for.

        Examples
        --------
        >>> import rankcore as rc
        >>> rc.Score.resolve("student(df=3)")
        Student(df=3)
        """
        if isinstance(spec, cls):
            return spec
        return cast(Self, Component._resolver(cls.kind, spec))

    @classmethod
    def option(cls, default: str) -> Any:
        """Declare an attrs field that holds a component of this kind, given as for `resolve`.

        For example, ``scatter: rc.Scatter = rc.Scatter.option("tyler")``.
        """
        return attrs.field(default=default, converter=cls.resolve)

    @classmethod
    def adapt(cls, candidate: object) -> Self | None:
        """Make an instance from another library's object, or from a spec with an unknown name.

        The registry asks each class of the kind before it gives up. The default declines, by
        returning None.
        """
        return None

    @classmethod
    def parameters(cls) -> dict[str, inspect.Parameter]:
        """Return the constructor's arguments, by name."""
        return dict(inspect.signature(cls).parameters)

    def parts(self) -> tuple["Component", ...]:
        """Return this component, and those that its options hold, such as a test's scatter."""
        component: Any = self
        is_data = self.kind == "design" or not attrs.has(type(component))
        options = () if is_data else (getattr(self, f.name) for f in attrs.fields(type(component)))
        items = (item for o in options for item in (o if isinstance(o, tuple) else (o,)))
        return (
            self,
            *(
                part
                for item in items
                if isinstance(item, Component)
                for part in Component.parts(item)
            ),
        )

    @property
    def spec(self) -> str:
        """The spec string that rebuilds this component.

        A score or a density shows all its options; any other, those that are not at their default.
        """
        component: Any = self
        fields = list(getattr(component, "__attrs_attrs__", ()))
        name = getattr(self, "name", type(self).__name__)
        if not fields:
            return name
        if self.kind not in ("score", "density"):
            fields = [f for f in fields if not _is_default(getattr(self, f.name), f.default)]
        options = ", ".join(
            f"{field.alias}={format_value(getattr(self, field.name))}"
            for field in fields
            if field.init
        )
        return f"{name}({options})" if options else name


def _is_default(value: object, default: object) -> bool:
    return type(value) is type(default) and bool(value == default)
