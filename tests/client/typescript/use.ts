// A typed use of the generated client. Each @ts-expect-error fails the build if the types are too loose.

import createClient from "openapi-fetch";
import type { components, paths } from "./nashgrid.js";

export async function secondPrice(baseUrl: string): Promise<number | null | undefined> {
  const client = createClient<paths>({ baseUrl });
  const { data: run, error } = await client.POST("/v1/solve/market-clearing", {
    params: { query: { wait: 120, label: "from TypeScript" } },
    body: { rule: "second_price", bids: [{ name: "A", price: 140 }, { price: 154 }, { price: 146 }] },
  });
  if (error) throw new Error(error.errors?.map((fault) => fault.pointer).join() ?? error.detail);
  const { data: again } = await client.GET("/v1/runs/{id}", { params: { path: { id: run.id } } });
  return again?.status === "succeeded" && run.result?.certificate.verified ? run.result.price : undefined;
}

type Schemas = components["schemas"];

export const fromAFile: Schemas["ScenarioReductionSpec"] = {
  history: { load: { dataset: "id", column: "Load", as: "power", slots: 24 } },
};
// @ts-expect-error A price is a number.
export const wrongType: Schemas["MarketClearingSpec"] = { rule: "second_price", bids: [{ price: "dear" }] };
// @ts-expect-error There is no such rule.
export const wrongRule: Schemas["MarketClearingSpec"] = { rule: "lottery", bids: [] };
// @ts-expect-error There is no such status.
export const wrongStatus: Schemas["RunSummary"]["status"] = "done";
