const ORDER_KEY = 'retinue.order';

export const RETURN_ADDRESSES = {
  success_url: '/billing/return?outcome=paid',
  cancel_url: '/billing/return?outcome=left',
};

/** Goes to a page at a payment provider. Its address came from outside, so it must be one of the web. */
export function leaveFor(url: string): void {
  if (!/^https?:\/\//i.test(url)) throw new Error('The payment provider gave an address that is not a web page.');
  location.assign(url);
}

/** The return address is fixed before the order has an id, so the tab remembers which order it left for. */
export function leaveToPay(order: string, url: string): void {
  sessionStorage.setItem(ORDER_KEY, order);
  leaveFor(url);
}

export const orderLeftFor = (): string | null => sessionStorage.getItem(ORDER_KEY);
