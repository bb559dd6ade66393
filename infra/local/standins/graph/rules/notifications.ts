import type { GraphObject, Properties } from '../../types/directory.ts';
import { records, textOf } from '../../values.ts';
import { allowOnly, bodyOf, type Call } from '../protocol/call.ts';
import { intuneNotFound, rejected } from '../protocol/errors.ts';
import { reviseObject, withIds } from '../resources/objects.ts';
import { NOTIFICATION_TEMPLATES } from '../state/paths.ts';
import { ACCESS } from './access.ts';
import type { Operation, Place, AddressedObject } from './rule.ts';

const MESSAGES = 'localizedNotificationMessages';

function save(call: Call, target: AddressedObject, messages: Properties[]): Properties[] {
  return records(
    reviseObject(call.tenant, target, { ...target.object, [MESSAGES]: messages })[MESSAGES],
  );
}

function addressed({ object, keys: [id = ''] }: AddressedObject): {
  message: Properties;
  all: Properties[];
} {
  const all = records(object[MESSAGES]);
  const message = all.find((each) => each.id === id);
  if (!message) throw intuneNotFound(id);
  return { message, all };
}

const addMessage: Operation = (call, target) => {
  const body = bodyOf(call);
  allowOnly(body, ['locale', 'subject', 'messageTemplate', 'isDefault']);
  const locale = textOf(body.locale).toLowerCase();
  const all = records(target.object[MESSAGES]);
  if (!locale || all.some((message) => textOf(message.locale).toLowerCase() === locale)) {
    throw rejected('A message needs a locale that the template does not have yet.');
  }
  const others = body.isDefault ? all.map((message) => ({ ...message, isDefault: false })) : all;
  const added = { ...body, locale, id: `${target.object.id}_${locale}` };
  return { status: 201, body: save(call, target, [...others, added]).at(-1) };
};

const updateMessage: Operation = (call, target) => {
  const body = bodyOf(call);
  allowOnly(body, ['subject', 'messageTemplate']);
  const { message, all } = addressed(target);
  const updated = { ...message, ...body };
  save(
    call,
    target,
    all.map((each) => (each === message ? updated : each)),
  );
  return { status: 200, body: updated };
};

const removeMessage: Operation = (call, target) => {
  const { message, all } = addressed(target);
  save(
    call,
    target,
    all.filter((each) => each !== message),
  );
  return { status: 200 };
};

function complete(template: GraphObject): void {
  const messages = withIds(template[MESSAGES]);
  template[MESSAGES] = messages;
  template.defaultLocale = messages.find(({ isDefault }) => isDefault)?.locale ?? null;
}

export const TEMPLATES: Place = {
  path: NOTIFICATION_TEMPLATES,
  rule: {
    path: NOTIFICATION_TEMPLATES,
    access: ACCESS.serviceConfig,
    navigation: { [MESSAGES]: {} },
    statuses: { create: 200 },
    readOnly: ['defaultLocale'],
    complete,
    operations: {
      [`POST ${MESSAGES}`]: addMessage,
      [`PATCH ${MESSAGES}/*`]: updateMessage,
      [`DELETE ${MESSAGES}/*`]: removeMessage,
    },
  },
};
