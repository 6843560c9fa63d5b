"""A JSON Schema of zencho.yaml and of rule files, made from the models that read them."""

from typing import Any

from pydantic import BaseModel
from pydantic.json_schema import models_json_schema

from zencho.core.option_help import add_help
from zencho.engine.authoring.rule_tests import Case
from zencho.engine.definition.schema import LevelEntry, ParameterEntry, ProjectFile, RuleEntry
from zencho.processors.registry import BUILT_IN, Registry
from zencho.regions.entries import GridEntry, RegionEntry

Schema = dict[str, Any]


def project_schema() -> Schema:
    """Builds the schema. A rule or parameter needs only a name, as it may be an override."""
    processors = {name: Registry()[name] for name in BUILT_IN}
    models: list[type[BaseModel]] = [ProjectFile, ParameterEntry, RuleEntry, LevelEntry, Case]
    models += [RegionEntry, GridEntry, *processors.values()]
    for model in models:
        add_help(model)
    references, whole = models_json_schema([(model, "validation") for model in models])
    definitions = _as_people_write(whole["$defs"])

    def refer(model: type[BaseModel]) -> Schema:
        return dict(references[model, "validation"])

    def named(model: type[BaseModel]) -> str:
        return str(refer(model)["$ref"]).split("/")[-1]

    def listing(*choices: Schema) -> Schema:
        several = {"type": "array", "items": {"anyOf": choices}}
        return {"anyOf": [*choices, several, {"type": "null"}]}

    parameter = definitions[named(ParameterEntry)]
    del parameter["required"]
    parameter["properties"]["processor"]["examples"] = list(processors)
    parameter["allOf"] = []
    for name, model in processors.items():
        options = definitions[named(model)]
        options["properties"] |= dict.fromkeys(ParameterEntry.model_fields, True)
        options.pop("required", None)
        chosen = {"properties": {"processor": {"const": name}}, "required": ["processor"]}
        parameter["allOf"].append({"if": chosen, "then": refer(model)})
    definitions[named(RuleEntry)]["required"] = ["id"]
    definitions["PositionSource"] = {"anyOf": [{"type": "string"}, definitions["PositionSource"]]}

    schema: Schema = definitions.pop(named(ProjectFile))
    del schema["required"]
    keys = schema["properties"]
    for key, shape in {
        "regions": listing({"type": "string"}, refer(RegionEntry), refer(GridEntry)),
        "parameters": {"type": ["object", "null"], "additionalProperties": refer(ParameterEntry)},
        "rules": listing(refer(RuleEntry)),
        "escalation": listing(refer(LevelEntry)),
        "tests": listing(refer(Case)),
        "catalog": listing({"type": "string"}, {"$ref": "#/$defs/CatalogEntry"}),
        "series": listing({"type": "string"}, {"$ref": "#/$defs/SeriesEntry"}),
    }.items():
        keys[key] = {"description": keys[key]["description"], **shape}
    draft = "http://json-schema.org/draft-07/schema#"
    return {"$schema": draft, **schema, "title": "Zencho project", "$defs": definitions}


def _as_people_write(schema: Any) -> Any:
    """Loosens a schema: a list of one needs no brackets, and a name may be a number."""
    if isinstance(schema, list):
        return [_as_people_write(item) for item in schema]
    if not isinstance(schema, dict):
        return schema
    loose = {key: _as_people_write(value) for key, value in schema.items()}
    if loose.get("type") == "string" and "enum" not in loose and "const" not in loose:
        return loose | {"type": ["string", "number"]}
    if loose.get("type") == "array" and isinstance(loose.get("items"), dict):
        described = {key: loose[key] for key in ("description", "default") if key in loose}
        return described | {"anyOf": [loose, loose["items"]]}
    return loose
