export default function arrivalCases(visit) {
  it('shows', async () => {
    await visit.enter(visit.admin, '/system');
    await visit.withExtension('content');
    await visit.link('Content').click();
    await visit.heading('Nothing is parked').waitFor();
    await visit.inspect('first');
  });
}
