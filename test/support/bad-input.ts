// None of these is a URL with a host, so a field that makes Lintel call out can only refuse them.
export const badValues = [
  ...[undefined, null, true, 0, -1, 1.5, 1e308, [], {}, [null], [[]], [{}], { toString: 1, length: 1 }],
  ...[
    '',
    ' ',
    '\0',
    'a\0b',
    '\ud800',
    'a\udc00',
    'a\r\nb',
    '\u202e',
    '💥',
    'ﷺ'.repeat(50),
    '\'"\\%_;--',
    '$.a[',
    '//[',
  ],
  ...['__proto__', 'constructor', ['__proto__'], ['constructor'], ['\0'], ['\ud800']],
  ...['0000-01-01T00:00:00Z', '9999-12-31T23:59:59-23:59', 'x'.repeat(100), 'x'.repeat(60_000)],
  ...[Array(101).fill('x'), Array(2000).fill('x')],
  JSON.parse('{"__proto__": {"is_polluted": true}, "constructor": {"prototype": {"is_polluted": true}}}'),
]

/** As they stand in a path, a query or a form. */
export const badUrlParts = [
  ...[
    '',
    '%',
    '%00',
    '%ff',
    '%ED%A0%80',
    '%2F',
    '%252e%252e',
    '%0D%0A',
    '%20',
    "'",
    '%F0%9F%92%A5',
    '%5C',
    '%2F%2F%5B',
  ],
  ...['__proto__', 'constructor', '-1', '0', '1e999', 'NaN', '9'.repeat(30), 'x'.repeat(5000)],
  ...['0000-01-01T00:00:00Z', '9999-12-31T23:59:59Z', `usr_${'f'.repeat(32)}`],
]

const oddText = ['', ',;=', '%', '%00%ff', '"', 'null', '__proto__', '\x7f', '[::', '*;q=NaN', 'x'.repeat(9000)]
const cookieNames =
  'access_token refresh_token customer_token known_device sign_in_browser sign_in_ticket recent_renewals after_link lang'

export const badHeaders = oddText.flatMap((text) => [
  ...'Authorization Origin Referer Host Content-Type X-API-Key X-Tenant-Id Sec-Fetch-Site'
    .split(' ')
    .map((name) => ({ [name]: text })),
  // These refuse nothing, so they can go together.
  Object.fromEntries(
    'Accept Accept-Language User-Agent CF-Connecting-IP CF-IPCountry X-Client-IP X-Request-Id If-None-Match'
      .split(' ')
      .map((name) => [name, text]),
  ),
  { Cookie: cookieNames.replace(/(\w+) ?/g, (_, name) => `${name}=${text}; `) },
])

/** Every place in a JSON Schema, as a list of keys. */
export function placesIn(schema) {
  const inner = {
    ...Object.fromEntries((schema.propertyNames?.enum ?? []).slice(0, 1).map((key) => [key, {}])),
    ...schema.properties,
    ...(schema.items && { 0: schema.items }),
  }
  return Object.entries(inner).flatMap(([key, child]) => [[key], ...placesIn(child).map((rest) => [key, ...rest])])
}

export function withValueAt(whole, [key, ...rest], value) {
  if (key === undefined) return value
  const inner = withValueAt(whole?.[key], rest, value)
  return key === '0' ? [inner] : { ...whole, [key]: inner }
}

/** A body of 64 MiB with no declared length, which counts what is taken from it. */
export function longBody(start) {
  const chunk = new TextEncoder().encode(start.padEnd(64 * 1024, start))
  const taken = { bytes: 0 }
  const pull = (controller) => {
    taken.bytes += chunk.length
    controller.enqueue(chunk.slice())
    if (taken.bytes >= 64 * 1024 * 1024) controller.close()
  }
  return { body: new ReadableStream({ pull }, { highWaterMark: 0 }), taken }
}
