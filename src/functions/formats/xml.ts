import type { DataType, StructType } from "../../plan/data-type.ts";
import { field, types } from "../../plan/data-type.ts";
import { illegalArgument } from "../../plan/errors.ts";
import { simpleString, sqlTypeName } from "../../plan/type-text.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";
import type { Value } from "../../plan/value.ts";
import { encodeVariant } from "../../values/variant/encoding.ts";
import { saturated, wrappedValue } from "../../values/whole-numbers.ts";
import { valueOfNode } from "../../values/xml/dom.ts";
import { inferXmlSchema } from "../../values/xml/inference.ts";
import type { XmlOptions } from "../../values/xml/options.ts";
import { xmlOptions } from "../../values/xml/options.ts";
import { variantOfXml, xmlRecordReader } from "../../values/xml/reader.ts";
import type { XmlElement } from "../../values/xml/syntax.ts";
import { parseXml } from "../../values/xml/syntax.ts";
import { xmlWriter } from "../../values/xml/writer.ts";
import type { XPathResult } from "../../values/xml/xpath.ts";
import { xpathEvaluator } from "../../values/xml/xpath.ts";
import type { CallContext } from "../core/context.ts";
import type { Traits } from "../core/definition.ts";
import { derived } from "../core/definition.ts";
import { typeMismatch } from "../core/errors.ts";
import { literal } from "../core/expressions.ts";
import { kernel } from "../core/kernel.ts";
import { family, foldable, named } from "../core/parameters.ts";
import {
  labelOfFirst,
  optionsParameter,
  readOptions,
  readType,
  sampleParameter,
  sampleText,
  schemaParameter,
  strictString,
} from "./arguments.ts";
import type { Reader, Reading } from "./records.ts";
import { malformed, structReader, underMode } from "./records.ts";

const document = named("xml", strictString);
const record = family("struct or variant", ({ kind }) => kind === "struct" || kind === "variant");

function rootReader(read: (root: XmlElement) => Reading): Reader {
  return (text) => {
    const { root, problem } = parseXml(text);
    return root ? read(root) : { value: null, problem: `it is not XML (${problem})` };
  };
}

function recordReader(type: StructType, options: XmlOptions): Reader {
  const read = xmlRecordReader(type, options);
  return rootReader((root) => {
    const { values, problem } = read(root);
    return { value: values, problem };
  });
}

function fromXml(
  xml: TypedExpression,
  type: DataType,
  options: XmlOptions,
  context: CallContext,
): TypedExpression {
  if (type.kind !== "struct" && type.kind !== "variant") {
    throw typeMismatch(
      "INVALID_XML_SCHEMA",
      `from_xml gives a struct or a variant, not ${simpleString(type)}.`,
    );
  }
  const read =
    type.kind === "struct"
      ? structReader(type, options, (data) => recordReader(data, options))
      : rootReader((root) => ({ value: encodeVariant(variantOfXml(root, options)) }));
  return kernel("from_xml", [xml], type, underMode(read, options, context), { nullable: true });
}

function schemaOfXml(xml: string, options: XmlOptions): string {
  const { root, problem } = parseXml(xml);
  if (root) return sqlTypeName(inferXmlSchema(root, options));
  if (options.mode !== "PERMISSIVE")
    throw malformed(xml, `it is not XML (${problem})`, "Pass a whole element.");
  return sqlTypeName(types.struct([field(options.corruptColumn, types.string)]));
}

function xpathFunction(type: DataType, convert: (result: XPathResult) => Value, traits: Traits) {
  return derived(
    [document, named("path", { ...foldable(strictString), isPlain: false })],
    ([xml, { value: path }], { name }) => {
      if (path === null || path === "") return literal.null(type);
      const evaluate = xpathEvaluator(path as string);
      const compute = (text: string): Value => (text === "" ? null : convert(evaluate(text)));
      return kernel(name, [xml], type, compute, { nullable: true });
    },
    traits,
  );
}

function nodeValues(result: XPathResult): Value {
  if (!result.toArray)
    throw illegalArgument("The path of xpath must select nodes. Use xpath_string or xpath_number.");
  return result.toArray().map(valueOfNode);
}

function wholeValue(result: XPathResult, type: DataType): bigint {
  return saturated(result.numberValue(), type);
}

const SAMPLE = "'<bag><n>5</n><n>2.5</n></bag>'";

export const xmlFunctions = {
  from_xml: derived(
    [document, schemaParameter, optionsParameter],
    ([xml, schema, options], context) =>
      fromXml(xml, readType(schema, context), xmlOptions(readOptions(options, context), context), context),
    {
      help: "A struct or variant from an XML element. A field whose name starts with `_` takes an attribute.",
      example: [`from_xml('<item id="7"><n>2</n></item>', '_id INT, n INT')`, "{7, 2}"],
      label: labelOfFirst,
    },
  ),
  to_xml: derived(
    [record, optionsParameter],
    ([value, options], context) => {
      const write = xmlWriter(value.type, xmlOptions(readOptions(options, context), context));
      return kernel("to_xml", [value], types.string, write, { nullable: true });
    },
    {
      help: "An XML element from a struct or variant.",
      example: ["to_xml(struct(7 AS _id), map('rowTag', 'item'))", '<item id="7"/>'],
      label: labelOfFirst,
    },
  ),
  schema_of_xml: derived(
    [sampleParameter, optionsParameter],
    ([sample, options], context) =>
      literal.string(
        schemaOfXml(sampleText(sample, context), xmlOptions(readOptions(options, context), context)),
      ),
    {
      help: "The schema of a constant XML element, as `from_xml` takes it.",
      example: [`schema_of_xml(${SAMPLE})`, "STRUCT<n: ARRAY<DOUBLE>>"],
      label: labelOfFirst,
    },
  ),
  xpath: xpathFunction(types.array(types.string), nodeValues, {
    help: "The values of the text and attribute nodes that an XPath selects.",
    example: [`xpath(${SAMPLE}, '//n/text()')`, "[5, 2.5]"],
  }),
  xpath_string: xpathFunction(types.string, (result) => result.stringValue(), {
    help: "The text of the first node that an XPath selects.",
    example: [`xpath_string(${SAMPLE}, 'bag/n[2]')`, "2.5"],
  }),
  xpath_boolean: xpathFunction(types.boolean, (result) => result.booleanValue(), {
    help: "Whether an XPath is true, or selects anything.",
    example: [`xpath_boolean(${SAMPLE}, 'bag/n > 9')`, "false"],
  }),
  xpath_short: xpathFunction(
    types.short,
    (result) => wrappedValue(wholeValue(result, types.int), types.short),
    {
      help: "An XPath's value as a smallint, or 0 if it is no number.",
      example: [`xpath_short(${SAMPLE}, 'count(//n)')`, "2"],
    },
  ),
  xpath_int: xpathFunction(types.int, (result) => Number(wholeValue(result, types.int)), {
    help: "An XPath's value as an int, or 0 if it is no number.",
    example: [`xpath_int(${SAMPLE}, 'bag/n[2]')`, "2"],
  }),
  xpath_long: xpathFunction(types.long, (result) => wholeValue(result, types.long), {
    help: "An XPath's value as a bigint, or 0 if it is no number.",
    example: [`xpath_long(${SAMPLE}, 'bag/n')`, "5"],
  }),
  xpath_float: xpathFunction(types.float, (result) => Math.fround(result.numberValue()), {
    help: "An XPath's value as a float, or NaN if it is no number.",
    example: [`xpath_float(${SAMPLE}, 'bag/n[2]')`, "2.5"],
  }),
  xpath_double: xpathFunction(types.double, (result) => result.numberValue(), {
    help: "An XPath's value as a double, or NaN if it is no number.",
    example: [`xpath_double(${SAMPLE}, 'bag/n[1] div 2')`, "2.5"],
  }),
  xpath_number: xpathFunction(types.double, (result) => result.numberValue(), {
    help: "Another name for `xpath_double`.",
    example: [`xpath_number(${SAMPLE}, 'bag/n[1] * 2')`, "10.0"],
  }),
};
