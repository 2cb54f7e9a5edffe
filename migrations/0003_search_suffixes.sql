CREATE TABLE `search_suffixes` (
	`kind` text NOT NULL,
	`suffix` text NOT NULL,
	`id` text NOT NULL,
	PRIMARY KEY(`kind`, `suffix`, `id`)
);
--> statement-breakpoint
CREATE INDEX `search_suffixes_id` ON `search_suffixes` (`id`);--> statement-breakpoint
WITH RECURSIVE endings(kind, id, text) AS (
	SELECT 'staff', id, email || ' ' || coalesce(username, '') || ' ' || search_name FROM accounts WHERE realm = 'staff'
	UNION ALL SELECT 'merchant', id, search_name FROM merchants
	UNION ALL SELECT 'store', id, code || ' ' || search_name FROM stores
	UNION ALL SELECT kind, id, substr(text, 2) FROM endings WHERE length(text) > 1
)
INSERT OR IGNORE INTO search_suffixes SELECT kind, substr(text, 1, 24), id FROM endings;
