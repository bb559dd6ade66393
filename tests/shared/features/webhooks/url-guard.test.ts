import { isIP } from 'node:net';
import fc from 'fast-check';
import { describe, expect, it, vi } from 'vitest';
import {
  faultOfUrl,
  guardedLookup,
  AddressRefused,
} from '../../../../shared/features/webhooks/url-guard.ts';

/** Calls the resolver as a socket would. There is no socket, so nothing is connected to. */
function lookUp(addresses: string[], { allowLoopback = false, all = true, scheme = 'https' } = {}) {
  const resolve = vi.fn(async () => addresses.map((one) => ({ address: one, family: isIP(one) })));
  const lookup = guardedLookup(new URL(`${scheme}://hooks.test/`), { allowLoopback, resolve });
  return new Promise((done) =>
    lookup('hooks.test', { all }, (error, found) => done(error ?? found)),
  );
}

const PUBLIC = '20.1.2.3';

describe('the resolved address', () => {
  it('is handed to the socket as it was checked', async () => {
    expect(await lookUp([PUBLIC, '2603:1030::1'])).toEqual([
      { address: PUBLIC, family: 4 },
      { address: '2603:1030::1', family: 6 },
    ]);
    expect(await lookUp([PUBLIC], { all: false })).toBe(PUBLIC);
  });

  it.each([
    ['private', '10.0.0.1 172.16.0.1 192.168.1.1 100.64.0.1 fd00::1 fec0::1'],
    ['link-local', '169.254.0.1 fe80::1 fe80::1%eth0'],
    ["Azure's own", '168.63.129.16 ::ffff:168.63.129.16'],
    ['not one host', '0.0.0.0 :: 224.0.0.1 255.255.255.255 ff02::1'],
    ['reserved', '192.0.2.1 198.18.0.1 240.0.0.1 2001:db8::1'],
    ['IPv4 inside IPv6', '::ffff:10.0.0.1 ::a00:1 64:ff9b::a00:1 2002:a00:1:: 2001::a00:1'],
  ])('is refused when %s, also beside a public one', async (_kind, addresses) => {
    for (const address of addresses.split(' ')) {
      const answer = await lookUp([PUBLIC, address], { allowLoopback: true });
      expect([address, answer]).toEqual([address, expect.any(AddressRefused)]);
    }
  });

  it.each(['127.0.0.1', '127.9.9.9', '::1', '::ffff:127.0.0.1'])(
    'may be %s only by the setting',
    async (address) => {
      expect(await lookUp([address])).toBeInstanceOf(AddressRefused);
      expect(await lookUp([address], { allowLoopback: true, all: false })).toBe(address);
    },
  );

  it('must be loopback for plain HTTP', async () => {
    expect(await lookUp([PUBLIC], { allowLoopback: true, scheme: 'http' })).toBeInstanceOf(
      AddressRefused,
    );
  });
});

describe('the URL', () => {
  const strict = { allowLoopback: false };

  it.each([
    ['https://hooks.test/a?sig=1', undefined],
    [`https://${PUBLIC}:8443/`, undefined],
    ['hooks.test/a', 'Expected an https:// URL'],
    ['http://hooks.test/', 'Expected an https:// URL'],
    ['ftp://hooks.test/', 'Expected an https:// URL'],
    ['https://user:word@hooks.test/', 'A user name or password in the URL is not supported'],
    ['https://[::1]/', 'Expected a public address'],
    ['https://app.LOCALHOST./', 'Expected a public address'],
    ['http://127.0.0.1/', 'Expected a public address'],
  ])('%s gives %s', (url, fault) => {
    expect(faultOfUrl(url, strict)).toBe(fault);
  });

  it('is refused however a private address is written', () => {
    const privateAddress = fc.integer({ min: 0x0a00_0000, max: 0x0aff_ffff });
    fc.assert(
      fc.property(privateAddress, (number) => {
        const hex = number.toString(16).padStart(8, '0');
        const mapped = `[::ffff:${hex.slice(0, 4)}:${hex.slice(4)}]`;
        for (const host of [number, `0x${hex}`, `0${number.toString(8)}`, mapped]) {
          expect(faultOfUrl(`https://${host}/`, strict)).toBe('Expected a public address');
        }
      }),
      { seed: 1 },
    );
  });
});
