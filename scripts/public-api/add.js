// Adds what is new in the built package to public-api.txt. It removes nothing.
import { builtFacts, listedFacts, writeListing } from "./listing.js";

writeListing([...listedFacts(), ...(await builtFacts())]);
