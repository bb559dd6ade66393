import { extname } from 'node:path';
import { gunzipSync } from 'node:zlib';
import type { HttpRequest, HttpResponseInit } from '@azure/functions';
import { notFound } from '../../shared/core/problem.ts';
import { builtFiles } from './built-files.ts';
import type { ConsoleConfig } from './config.ts';
import type { OperationEntry } from './operations.ts';

const CONTENT_TYPES: Record<string, string> = {
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.svg': 'image/svg+xml',
};

/** Trusted Types with no policy make the browser refuse any string as markup or script. */
function securityHeaders({ entra }: ConsoleConfig): Record<string, string> {
  const policy = [
    "default-src 'none'",
    "script-src 'self'",
    "style-src 'self'",
    "img-src 'self'",
    `connect-src 'self'${entra ? ` ${new URL(entra.authority).origin}` : ''}`,
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
    "require-trusted-types-for 'script'",
    "trusted-types 'none'",
  ];
  return {
    'content-security-policy': policy.join('; '),
    'cross-origin-opener-policy': 'same-origin',
    'referrer-policy': 'no-referrer',
    'x-content-type-options': 'nosniff',
  };
}

function acceptsGzip(request: HttpRequest): boolean {
  return (request.headers.get('accept-encoding') ?? '')
    .split(',')
    .some((choice) => /^\s*gzip\s*(;\s*q=(1|0\.0*[1-9]).*)?$/i.test(choice));
}

/** Any path that is not a file is one of the console's pages, which the browser draws. */
export function serveConsole(
  request: HttpRequest,
  config: ConsoleConfig,
  operations: readonly OperationEntry[],
): HttpResponseInit {
  const path = request.params.path ?? '';
  const security = securityHeaders(config);
  const data = new Map<string, unknown>([
    ['config.json', config],
    ['operations.json', operations],
  ]).get(path);
  if (data) {
    return { jsonBody: data, headers: { ...security, 'cache-control': 'no-store' } };
  }
  const isAsset = path.startsWith('assets/');
  const name = isAsset ? path : 'index.html';
  const packed = builtFiles.get(name);
  if (!packed) throw notFound('file');
  const gzipped = Buffer.from(packed, 'base64');
  const sendGzipped = acceptsGzip(request);
  return {
    body: sendGzipped ? gzipped : gunzipSync(gzipped),
    headers: {
      ...security,
      'content-type': CONTENT_TYPES[extname(name)] ?? 'application/octet-stream',
      'cache-control': isAsset ? 'public, max-age=31536000, immutable' : 'no-store',
      vary: 'accept-encoding',
      ...(sendGzipped && { 'content-encoding': 'gzip' }),
    },
  };
}
