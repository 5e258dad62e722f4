"""How a result names the rule behind a table that the user may edit."""

from coordination.project.fields import Model


def defaults_or_edited(source: str, owner: Model, field: str) -> str:
    """A result must not put a rule's name to figures that are no longer the rule's."""
    default = type(owner).model_fields[field].get_default(call_default_factory=True)
    return source if getattr(owner, field) == default else f"as edited; the defaults are {source}"
