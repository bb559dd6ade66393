import type { LookupAddress } from 'node:dns';
import { lookup } from 'node:dns/promises';
import { isIP, type LookupFunction } from 'node:net';
import ipaddr from 'ipaddr.js';

export interface Guard {
  readonly allowLoopback: boolean;
  readonly resolve?: (hostname: string) => Promise<LookupAddress[]>;
}

export class AddressRefused extends Error {}

/** Azure serves its platform's own endpoints from this address, although it is in a public range. */
const AZURE_PLATFORM_ADDRESS = '168.63.129.16';
const GLOBAL_IPV6 = ipaddr.IPv6.parseCIDR('2000::/3');

function kindOf(text: string): 'public' | 'loopback' | 'other' {
  if (!isIP(text)) return 'other';
  const address = ipaddr.process(text);
  if (address.range() === 'loopback') return 'loopback';
  const isGlobal =
    address instanceof ipaddr.IPv6
      ? address.match(GLOBAL_IPV6)
      : address.toString() !== AZURE_PLATFORM_ADDRESS;
  return isGlobal && address.range() === 'unicast' ? 'public' : 'other';
}

function mayConnect(url: URL, address: string, { allowLoopback }: Guard): boolean {
  const kind = kindOf(address);
  return kind === 'loopback' ? allowLoopback : kind === 'public' && url.protocol === 'https:';
}

/** Why the URL is ruled out without resolving it, if it is. The text never quotes the URL. */
export function faultOfUrl(text: string, guard: Guard): string | undefined {
  const url = URL.parse(text);
  if (!url || !['https:', 'http:'].includes(url.protocol)) return 'Expected an https:// URL';
  if (url.username || url.password) return 'A user name or password in the URL is not supported';
  const host = url.hostname.replaceAll(/^\[|\]$/g, '');
  const address = /(^|\.)localhost\.?$/.test(host) ? '127.0.0.1' : host;
  if (url.protocol === 'http:' && kindOf(address) !== 'loopback') return 'Expected an https:// URL';
  return isIP(address) && !mayConnect(url, address, guard)
    ? 'Expected a public address'
    : undefined;
}

/**
 * The socket's own resolver, so the addresses that are checked are those that it connects to. Node
 * does not call it for a literal address: `faultOfUrl` judges those.
 */
export function guardedLookup(url: URL, guard: Guard): LookupFunction {
  const resolve = guard.resolve ?? ((hostname: string) => lookup(hostname, { all: true }));
  return (hostname, options, callback) => {
    resolve(hostname).then(
      (found) => {
        const [first] = found;
        if (!first || !found.every(({ address }) => mayConnect(url, address, guard))) {
          callback(new AddressRefused(), []);
        } else if (options.all) callback(null, found);
        else callback(null, first.address, first.family);
      },
      (error: Error) => callback(error, []),
    );
  };
}
