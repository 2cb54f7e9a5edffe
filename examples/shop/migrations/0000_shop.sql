create table products (
  id text primary key,
  store_id text not null,
  name text not null,
  price integer not null
);
create index products_by_store on products (store_id);

create table orders (
  id text primary key,
  store_id text not null,
  customer_id text not null,
  product_id text not null,
  quantity integer not null,
  total integer not null,
  is_paid integer not null default 0
);
create index orders_by_customer on orders (store_id, customer_id);

create table points (
  store_id text not null,
  customer_id text not null,
  balance integer not null,
  primary key (store_id, customer_id)
);
