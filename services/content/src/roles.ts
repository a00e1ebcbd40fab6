const MEMBER = [
  ...['article:read', 'article:create', 'article:update:own', 'article:delete:own'],
  ...['page:read', 'page:create', 'page:update:own', 'page:delete:own'],
  ...['category:read', 'site:read'],
];

const EDITOR = [...MEMBER, 'article:*', 'page:*', 'category:*', 'site:*'];

/** Owners and administrators hold everything in their account already. */
export const roles = { member: MEMBER, content_manager: EDITOR, developer: EDITOR, manager: EDITOR };
