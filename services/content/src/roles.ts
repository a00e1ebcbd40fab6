const MEMBER = [
  ...['article:read', 'article:create', 'article:update:own', 'article:delete:own'],
  ...['page:read', 'page:create', 'page:update:own', 'page:delete:own'],
  ...['category:read', 'site:read'],
  ...['comment:read', 'comment:create', 'comment:update:own', 'comment:delete:own'],
  ...['workflow:read', 'workflow:create', 'workflow:update:own', 'workflow:execute'],
];

const EDITOR = [...MEMBER, 'article:*', 'page:*', 'category:*', 'site:*', 'comment:*', 'workflow:*'];

/** Owners and administrators hold everything in their account already. */
export const roles = { member: MEMBER, content_manager: EDITOR, developer: EDITOR, manager: EDITOR };
