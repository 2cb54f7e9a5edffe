CREATE TABLE `theme_images` (
	`store_id` text NOT NULL,
	`slot` text NOT NULL,
	`media_type` text NOT NULL,
	`base64` text NOT NULL,
	PRIMARY KEY(`store_id`, `slot`),
	FOREIGN KEY (`store_id`) REFERENCES `stores`(`id`) ON UPDATE no action ON DELETE no action
);
