import { eventually } from '#lib/testing';

export default function arrivalCases(visit) {
  it('serves the routes of an extension that is started beside a running gateway', async () => {
    const statusOf = async () => (await fetch(`${visit.stack.url}/api/v1/admin/services/content/parked-events`)).status;
    const { pid } = visit.stack.process('gateway');
    expect(await statusOf()).toBe(404);

    await visit.withExtension('content');
    await eventually(async () => expect(await statusOf()).toBe(401));
    expect(visit.stack.process('gateway').pid).toBe(pid);
  });
}
