import { api } from '#lib/contracts';
import { inFull, somePrincipal, TEST_ADMIN, TestServices } from '#lib/testing';
import { contentApi } from '../api/index.js';

inFull('lets only the account that identity calls the first publish to the public, if so set', async () => {
  const services = await TestServices.start(['secrets', 'identity', 'content'], { RETINUE_CONTENT_PUBLIC: 'first' });
  try {
    const publishAs = async (signIn, person) => {
      const { user } = await services.call(undefined, signIn, person);
      const article = { title: person.email, content: '', status: 'published', is_public: true };
      return services.call(somePrincipal({ account_id: user.account_id }), contentApi.articles.create, article);
    };
    await expect(publishAs(api.auth.register, api.auth.register.example)).rejects.toThrow('does not let this account');
    await publishAs(api.auth.login, TEST_ADMIN);
    expect((await services.call(undefined, contentApi.articles.list)).items).toMatchObject([
      { title: TEST_ADMIN.email },
    ]);
  } finally {
    await services.stop();
  }
});
