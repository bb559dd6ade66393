import { randomUUID } from 'node:crypto';
import type { Properties } from '../../types/directory.ts';
import { records } from '../../values.ts';
import { bodyOf, type Call, refuseProperties } from '../protocol/call.ts';
import { intuneNotFound } from '../protocol/errors.ts';
import type { Operation, AddressedObject } from '../rules/rule.ts';
import { reviseObject } from './objects.ts';

/** POST, PATCH and DELETE on a plain list of children. */
export function childOperations(name: string): Record<string, Operation> {
  const save = (call: Call, target: AddressedObject, children: Properties[]): void => {
    reviseObject(call.tenant, target, { ...target.object, [name]: children });
  };
  const replace = (
    call: Call,
    target: AddressedObject,
    by: (child: Properties) => Properties[],
  ): void => {
    const [id = ''] = target.keys;
    const children = records(target.object[name]);
    if (!children.some((child) => child.id === id)) throw intuneNotFound(id);
    save(
      call,
      target,
      children.flatMap((child) => (child.id === id ? by(child) : [child])),
    );
  };
  return {
    [`POST ${name}`](call, target) {
      const body = bodyOf(call);
      refuseProperties(body, ['id']);
      const child = { ...body, id: randomUUID() };
      save(call, target, [...records(target.object[name]), child]);
      return { status: 201, body: child };
    },
    [`PATCH ${name}/*`](call, target) {
      replace(call, target, (child) => [{ ...child, ...bodyOf(call) }]);
      return { status: 204 };
    },
    [`DELETE ${name}/*`](call, target) {
      replace(call, target, () => []);
      return { status: 204 };
    },
  };
}
