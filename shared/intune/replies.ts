import * as z from 'zod';
import { anyObject, like, named, text } from '../core/reply-parts.ts';
import { intuneTypes } from './registry/index.ts';

export const collection = named('Collection', z.enum(intuneTypes.map((type) => type.collection)));

export const objectName = text('Windows: antivirus');

export const itemProblems = like(
  z.array(
    named(
      'ItemProblem',
      z.object({
        code: text('reference_missing'),
        message: text('An assigned group no longer exists.'),
        part: text('assignments'),
        severity: like(z.enum(['error', 'warning']), 'warning').describe(
          'An error leaves the item incomplete',
        ),
      }),
    ),
  ),
  [],
);

export const graphContent = {
  content: like(anyObject.nullish(), { name: 'Windows: antivirus', settings: [] }).describe(
    'With include=content: the Graph object, with its children inline and its secrets masked',
  ),
  assignments: like(z.array(anyObject).nullish(), []).describe(
    'With include=content. Null if not known',
  ),
};

export const policyTypeSchema = named(
  'PolicyType',
  z.object({
    collection,
    label: text('Assignment filters'),
    restorable: z.boolean(),
    permissions: z.object({
      read: z.array(text('DeviceManagementConfiguration.Read.All')),
      write: z.array(text('DeviceManagementConfiguration.ReadWrite.All')),
    }),
    optional: z
      .boolean()
      .describe('An app without its permission leaves it out, and is not at fault'),
    can_be_absent: z.boolean().describe('A licence or a cloud may not have it'),
    evidence: z.object({
      basis: z
        .enum(['live report', 'documents', 'guess'])
        .describe('What its rules rest on at best'),
      source: text('IntuneManagement'),
    }),
  }),
);

export type PolicyTypeView = z.output<typeof policyTypeSchema>;
