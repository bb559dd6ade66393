import { expect, it } from 'vitest';
import { findSecrets } from '../../../../shared/intune/secrets/find.ts';
import { base64, typed } from '../../../support/intune-samples/index.ts';

const plist = (key: string, value: string) =>
  `<plist><dict><key>${key}</key>\n  ${value}</dict></plist>`;
const WLAN =
  '<WLANProfile><sharedKey><keyType>passPhrase</keyType><keyMaterial>hunter22</keyMaterial></sharedKey></WLANProfile>';
const payload = (text: string) => ({ payload: base64(text) });

it.each([
  ['a Wi-Fi profile', payload(WLAN)],
  [
    'a Wi-Fi profile in UTF-16',
    { payload: Buffer.from(`\ufeff${WLAN}`, 'utf16le').toString('base64') },
  ],
  ['a Wi-Fi profile in an OMA-URI value', { omaUri: './WlanXml', value: WLAN }],
  ['the same in base64', { omaUri: './WlanXml', value: base64(WLAN) }],
  ['the same in a catalog setting', { value: WLAN }],
  ['a SCEP challenge', payload(plist('Challenge', '<string>hunter22</string>'))],
  ['a password as data', payload(plist('Password', '<data>\n aHVudGVyMjI=\n</data>'))],
  ['a password in CDATA', payload(plist('Password', '<string><![CDATA[hunter<22]]></string>'))],
  [
    'a certificate with its key',
    payload(plist('PayloadType', '<string>com.apple.security.pkcs12</string>')),
  ],
  [
    'a preference file',
    { configurationXml: base64(plist('licenseKey', '<string>hunter22</string>')) },
  ],
  ['EAP XML', { eapXml: base64('<Eap><MsChapV2:Password>hunter22</MsChapV2:Password></Eap>') }],
  ['a password format', { passwordFormatString: 'hunter22' }],
  [
    'an OMA-CP file',
    typed('androidOmaCpConfiguration', { configurationXml: base64('<wap-provisioningdoc/>') }),
  ],
])('finds the secret in %s', (_what, content) => {
  expect(findSecrets(content)).toMatchObject([{ form: 'value' }]);
});

it.each([
  [
    'an open Wi-Fi profile',
    payload('<WLANProfile><authentication>open</authentication></WLANProfile>'),
  ],
  ['a switch', payload(plist('RequirePassword', '<string><![CDATA[true]]></string>'))],
  ['a variable', payload(plist('Challenge', '<string>{{serialnumber}}</string>'))],
  ['a public certificate', payload(plist('PayloadContent', '<data>MIIB</data>'))],
])('finds none in %s', (_what, content) => {
  expect(findSecrets(content)).toEqual([]);
});

it("does not take Graph's stand-in for an OMA-CP file as the file", () => {
  const content = typed('androidOmaCpConfiguration', { configurationXml: base64('encrypted') });
  expect(findSecrets(content)).toMatchObject([{ form: 'token' }]);
});
