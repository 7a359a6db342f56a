"""A small transformer over a form's things, whose attention is steered by how each two of them lie."""

import torch
from torch import Tensor, nn

from formmill.workers.regions.things import HINTS, RELATIONS, SHAPE_TRAITS, STEM_BINS, WORD_TRAITS

from .examples import KINDS

TRAITS = SHAPE_TRAITS + WORD_TRAITS + HINTS + 7
WIDTH, HEADS, LAYERS, STEM_WIDTH, STEERING_WIDTH = 64, 4, 4, 24, 24


class Layer(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.asking = nn.Sequential(nn.LayerNorm(WIDTH), nn.Linear(WIDTH, 3 * WIDTH))
        self.steering = nn.Linear(STEERING_WIDTH, HEADS, bias=False)
        self.heard = nn.Linear(WIDTH, WIDTH)
        self.thought = nn.Sequential(
            nn.LayerNorm(WIDTH), nn.Linear(WIDTH, 2 * WIDTH), nn.ReLU(), nn.Linear(2 * WIDTH, WIDTH)
        )

    def forward(self, things: Tensor, bearings: Tensor) -> Tensor:
        count = things.shape[0]
        query, key, value = self.asking(things).view(count, 3, HEADS, -1).permute(1, 2, 0, 3).unbind()
        steered = (4 * self.steering.weight @ bearings).view(HEADS, count, count)
        attention = torch.baddbmm(steered, query * (WIDTH // HEADS) ** -0.5, key.transpose(1, 2)).softmax(-1)
        things = things + self.heard((attention @ value).transpose(0, 1).reshape(count, WIDTH))
        return things + self.thought(things)


class RegionNetwork(nn.Module):
    """Gives logits: of each thing lying in each kind's core and extent, and of the page having each kind at all.

    The page's last logit is that of its being an order form. Words count only if their stems are known.
    """

    def __init__(self, known_stems: Tensor) -> None:
        super().__init__()
        self.numbers = nn.Buffer(torch.zeros(STEM_BINS, dtype=torch.int32))
        self.numbers[known_stems] = torch.arange(1, len(known_stems) + 1, dtype=torch.int32)
        self.stems = nn.Embedding(len(known_stems) + 1, STEM_WIDTH, padding_idx=0)
        nn.init.zeros_(self.stems.weight)
        self.seen = nn.Sequential(nn.Linear(TRAITS + STEM_WIDTH, 2 * WIDTH), nn.ReLU(), nn.Linear(2 * WIDTH, WIDTH))
        self.bearings = nn.Linear(RELATIONS, STEERING_WIDTH)
        self.layers = nn.ModuleList(Layer() for _ in range(LAYERS))
        self.norm = nn.LayerNorm(WIDTH)
        self.membership = nn.Linear(WIDTH, 2 * KINDS)
        self.presence = nn.Sequential(nn.Linear(2 * WIDTH + 2 * KINDS, WIDTH), nn.ReLU(), nn.Linear(WIDTH, KINDS + 1))

    def forward(self, traits: Tensor, stems: Tensor, relations: Tensor) -> tuple[Tensor, Tensor]:
        stems = self.numbers[stems]
        said = self.stems(stems).sum(1) / (stems > 0).sum(1, keepdim=True).clamp(min=1).float().sqrt()
        things = self.seen(torch.cat([traits, said], 1))
        bearings = torch.addmm(self.bearings.bias[:, None], self.bearings.weight, relations.flatten(1)).relu_()
        for layer in self.layers:
            things = layer(things, bearings)
        things = self.norm(things)
        membership = self.membership(things)
        page = torch.cat([things.mean(0), things.amax(0), membership.amax(0) / 3])
        return membership.view(-1, 2, KINDS), self.presence(page)
