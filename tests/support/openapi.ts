import { readFileSync } from 'node:fs';
import { Ajv2020 } from 'ajv/dist/2020.js';
import addFormats from 'ajv-formats';

interface Answer {
  status: number;
  headers: Headers;
  body: unknown;
}

/** The document leaves replies open to new fields. Here a field that it does not name is a fault. */
function closed(_key: string, node: any) {
  const isOpen = node?.type === 'object' && node.properties && !('additionalProperties' in node);
  return isOpen ? { ...node, additionalProperties: false } : node;
}

/** Checks values against an OpenAPI document, with a third party's JSON Schema validator. */
export class Conformance {
  readonly #ajv = addFormats(new Ajv2020({ strict: false, validateSchema: false }));
  readonly #document: any;
  readonly operations: any[];

  constructor(documentText: string) {
    this.#document = JSON.parse(documentText, closed);
    this.#ajv.addSchema({ components: this.#document.components }, 'api');
    this.operations = Object.entries<any>(this.#document.paths).flatMap(([path, item]) =>
      Object.entries<any>(item).map(([method, operation]) => ({
        ...operation,
        method: method.toUpperCase(),
        pattern: new RegExp(`^${path.replaceAll(/\{\w+\}/g, '[^/]+')}$`),
      })),
    );
  }

  requestOf(name: string) {
    const { requestBody } = this.operations.find(({ operationId }) => operationId === name);
    return requestBody.content['application/json'];
  }

  /** Throws unless the value fits. */
  checkValue(schema: any, value: unknown, what: string) {
    const validate = schema.$ref
      ? this.#ajv.getSchema(`api${schema.$ref}`)!
      : this.#ajv.compile({ ...schema, components: this.#document.components });
    if (validate(value)) return;
    const faults = validate.errors!.map(
      ({ instancePath, message, params }) => `${instancePath} ${message} ${JSON.stringify(params)}`,
    );
    throw new Error(`${what} differs from docs/openapi.json: ${faults.join('; ')}`);
  }

  /** Throws unless the reply is one that the document allows. Gives its operation, if it has one. */
  checkReply(method: string, url: string, { status, headers, body }: Answer) {
    const path = url.split('?')[0]!;
    const operation = this.operations.find(
      (one) => one.method === method && one.pattern.test(path),
    );
    if (!operation) return undefined;
    const what = `The ${status} of ${operation.operationId}`;
    const listed = operation.responses[status] ?? (status >= 400 && operation.responses.default);
    if (!listed) throw new Error(`${what} is not in docs/openapi.json.`);
    const response = this.#document.components.responses[listed.$ref?.split('/').at(-1)] ?? listed;
    const lacking = Object.keys(response.headers ?? {}).find((name) => !headers.has(name));
    if (lacking) throw new Error(`${what} lacks the header ${lacking}.`);
    const type = headers.get('content-type')?.split(';')[0] ?? '';
    const media = response.content?.[type];
    if (response.content ? !media : body !== '') throw new Error(`${what} has the type "${type}".`);
    if (type.includes('json')) this.checkValue(media.schema, body, what);
    return operation;
  }
}

let checkedIn: Conformance | undefined;

/** Checks a reply against the checked-in document. `path` is below `/api/v1`. */
export function checkReply(method: string, path: string, reply: Answer) {
  checkedIn ??= new Conformance(
    readFileSync(new URL('../../docs/openapi.json', import.meta.url), 'utf8'),
  );
  checkedIn.checkReply(method, path, reply);
}
