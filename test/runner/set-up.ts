/** Runs before each test file, in its process. */
import { raiseOptimiserBudget } from "../../lib/graph/embedded/optimiser-budget.ts";

raiseOptimiserBudget();
