// The pool wraps its entrypoint's prototype in one more Proxy for every request and every Durable Object, so a file's
// thousandth request passes through a thousand of them. One layer does all that the pool needs.
const layers = new WeakSet()

globalThis.Proxy = new Proxy(Proxy, {
  construct(RealProxy, [target, handler]) {
    if (layers.has(target)) return target
    const proxy = new RealProxy(target, handler)
    if (String(handler.get).includes('getUnknownPrototypeKey')) layers.add(proxy)
    return proxy
  },
})
