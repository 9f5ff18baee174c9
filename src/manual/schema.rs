//! A JSON Schema for studies, so that editors can complete and check them.
//!
//! It accepts every study that the program accepts. `airlife check` is the stricter of the two: a sweep may supply
//! an analysis's required key, so the schema requires none there.

use serde_json::{Map, Value, json};

use crate::analysis::KINDS;
use crate::study::{
    ANALYSIS_TITLE, Column, Content, DISTRIBUTION, Field, LIST_FILE, Literal, Need, Range, STUDY, SWEEP_RANGE, Shape,
    TABLE_FILE,
};

pub fn schema() -> String {
    let kinds = KINDS.iter().map(|kind| {
        (
            kind.description.name,
            kind.description.summary,
            properties(&[&[ANALYSIS_TITLE], kind.description.inputs].concat(), &[]),
        )
    });
    let mut study = of_shape(&STUDY);
    study["properties"]["analysis"]["additionalProperties"] = tagged("kind", kinds);
    study["properties"]["sweep"]["additionalProperties"] =
        json!({ "anyOf": [{ "type": ["array", "string"] }, of_shape(&SWEEP_RANGE), dotted_prefix()] });
    study["properties"]["uncertainty"]["properties"]["inputs"]["additionalProperties"] =
        json!({ "anyOf": [reference("distribution"), dotted_prefix()] });
    study["properties"]["cases"]["properties"]["set"]["additionalProperties"] =
        json!({ "type": ["string", "integer", "object"] });
    let mut schema = json!({ "$schema": "http://json-schema.org/draft-07/schema#", "title": "An airlife study" });
    // An included file may give any key.
    schema["if"] = json!({ "not": { "required": ["include"] } });
    schema["then"] = json!({ "required": ["format", "analysis"], "properties": { "analysis": { "additionalProperties": { "required": ["kind"] } } } });
    merge(&mut schema, study);
    let Shape::Tagged(tag, variants) = DISTRIBUTION else { return schema.to_string() };
    schema["definitions"] = json!({
        "parameter": { "type": "string", "pattern": "^\\$", "description": "a value from [parameters]" },
        "number-as-text": { "type": "string", "pattern": "^[$@=]|%$", "description": "a parameter, another analysis's output, a formula, or a percentage" },
        "list-file": of_shape(&LIST_FILE),
        "distribution": tagged(tag, variants.iter().map(|variant| (variant.name, variant.about, properties(variant.fields, &[])))),
    });
    format!("{schema:#}\n")
}

/// What an unquoted dotted key leaves: a table under the name of a section.
fn dotted_prefix() -> Value {
    json!({ "type": "object", "additionalProperties": { "type": ["object", "array", "string"] }, "not": { "required": ["distribution"] } })
}

fn reference(name: &str) -> Value {
    json!({ "$ref": format!("#/definitions/{name}") })
}

fn merge(into: &mut Value, from: Value) {
    if let (Value::Object(into), Value::Object(from)) = (into, from) {
        into.extend(from);
    }
}

fn table(properties: Map<String, Value>) -> Value {
    json!({ "type": ["object", "string"], "pattern": "^\\$", "properties": properties, "additionalProperties": false })
}

/// A table whose `tag` chooses its other keys.
fn tagged<'a>(tag: &str, variants: impl Iterator<Item = (&'a str, &'a str, Map<String, Value>)>) -> Value {
    let (mut names, mut rules) = (vec![reference("parameter")], Vec::new());
    for (name, about, mut properties) in variants {
        names.push(json!({ "const": name, "description": about }));
        properties.insert(tag.into(), json!(true));
        rules.push(
            json!({ "if": { "properties": { tag: { "const": name } }, "required": [tag] }, "then": table(properties) }),
        );
    }
    json!({ "type": ["object", "string"], "pattern": "^\\$", "properties": { tag: { "anyOf": names } }, "required": Vec::from_iter((tag == "distribution").then_some(tag)), "allOf": rules })
}

fn properties(fields: &[Field], columns: &[Column]) -> Map<String, Value> {
    let mut properties = Map::new();
    for field in fields {
        let mut schema = json!({ "description": field.about });
        merge(&mut schema, of_shape(&field.shape));
        match field.need {
            Need::Default(Literal::Number(number)) => schema["default"] = json!(number),
            Need::Default(Literal::Flag(flag)) => schema["default"] = json!(flag),
            Need::Default(Literal::Text(text)) => schema["default"] = json!(text),
            _ => {}
        }
        properties.insert(field.name.into(), schema);
    }
    for column in columns {
        properties.entry(column.name).or_insert(json!({ "description": column.about }));
        if column.content == Content::Life {
            properties.insert("runout".into(), json!({ "description": "true or 1 for each run-out" }));
        }
    }
    if let (Shape::Table(file), false) = (TABLE_FILE, columns.is_empty()) {
        properties.extend(self::properties(file, &[]));
    }
    properties
}

fn number(range: &Range) -> Value {
    let mut schema = json!({ "type": if range.is_whole { "integer" } else { "number" } });
    if range.low.is_finite() {
        schema[if range.includes_low { "minimum" } else { "exclusiveMinimum" }] = json!(range.low);
    }
    if range.high.is_finite() {
        schema[if range.includes_high { "maximum" } else { "exclusiveMaximum" }] = json!(range.high);
    }
    json!({ "anyOf": [schema, reference("number-as-text")] })
}

fn of_shape(shape: &Shape) -> Value {
    let array = |items: Value| json!({ "type": ["array", "string"], "pattern": "^\\$", "items": items });
    let list = |range: &Range| json!({ "anyOf": [array(number(range)), reference("list-file")] });
    match shape {
        Shape::Number(range) => number(range),
        Shape::Random(range) => json!({ "anyOf": [number(range), reference("distribution")] }),
        Shape::Flag => json!({ "anyOf": [{ "type": "boolean" }, reference("parameter")] }),
        Shape::Text | Shape::Name => json!({ "type": ["string", "integer"] }),
        Shape::Choice(choices) => json!({ "anyOf": [{ "enum": choices }, reference("parameter")] }),
        Shape::Link(_) => json!({ "type": "string", "pattern": "^[$@]" }),
        Shape::Numbers(range) => list(range),
        Shape::Lives => list(&Range::NON_NEGATIVE),
        Shape::History => list(&Range::ANY),
        Shape::Rows(columns) => json!({ "anyOf": [table(properties(&[], columns)), { "type": "array" }] }),
        Shape::Table(fields) => table(properties(fields, &[])),
        Shape::Tagged("distribution", _) => json!({ "allOf": [reference("distribution")] }),
        Shape::Tagged(tag, variants) => tagged(
            tag,
            variants.iter().map(|variant| (variant.name, variant.about, properties(variant.fields, variant.columns))),
        ),
        Shape::List(item) => array(of_shape(item)),
        // An unquoted dotted key leaves a table in place of a value.
        Shape::Map(Shape::Either(_)) => json!({ "type": ["object", "string"] }),
        Shape::Map(value) => json!({ "type": ["object", "string"], "additionalProperties": of_shape(value) }),
        Shape::Either(shapes) => json!({ "anyOf": shapes.iter().map(of_shape).collect::<Vec<_>>() }),
        // TOML has dates, and JSON has none.
        Shape::Date | Shape::Any => json!({}),
    }
}
